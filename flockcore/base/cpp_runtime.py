"""A workaround for Windows with no Visual C++ runtime, which Numba and Matplotlib need and do not bring."""

import ctypes
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path


def load_cpp_runtime() -> None:
    """Load the system's copy, or else the one in PyQt6's folder. Whatever asks for it later gets that one."""
    if sys.platform == "win32":
        try:
            ctypes.CDLL("msvcp140.dll")
        except OSError:
            if (qt := find_spec("PyQt6")) and qt.origin:
                with suppress(OSError):  # Numba then fails with its own message.
                    ctypes.CDLL(str(Path(qt.origin).parent / "Qt6" / "bin" / "msvcp140.dll"))
