"""Checks that the desktop can show a window, made before Qt is asked: Qt aborts where we can explain."""

import ctypes
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

DEBIAN_PACKAGES = (
    "libgl1 libegl1 libgl1-mesa-dri libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)
INSTALL_ADVICE = f"On Debian or Ubuntu: sudo apt install {DEBIAN_PACKAGES}"
_WITHOUT_WINDOW = "'flockview run', 'render' and 'measure' work without one"


def missing_library() -> str | None:
    """A sentence on the first system library that Qt's X11 plug-in lacks. Qt itself blames xcb-cursor for any."""
    spec = find_spec("PyQt6")
    if sys.platform != "linux" or not spec or not spec.origin:
        return None
    plugin = Path(spec.origin).parent / "Qt6/plugins/platforms/libqxcb.so"
    try:
        if plugin.exists():
            ctypes.CDLL(str(plugin))
    except OSError as error:
        name = match[0] if (match := re.search(r"lib[\w.+-]+\.so[\d.]*", str(error))) else str(error)
        return f"the system library {name} is missing. {INSTALL_ADVICE}"
    return None


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed


def window_problem() -> str | None:
    """Why no window can open, if none can."""
    if sys.platform != "linux":
        return None
    if problem := missing_library():
        return problem
    if not os.environ.get("QT_QPA_PLATFORM", "xcb").startswith("xcb") or _x_server_answers():
        return None
    if os.environ.get("WAYLAND_DISPLAY") and "QT_QPA_PLATFORM" not in os.environ:
        return None
    if display := os.environ.get("DISPLAY"):
        return f"the display {display} does not answer. Check DISPLAY; {_WITHOUT_WINDOW}"
    return f"there is no display to open a window on. Start it from a desktop; {_WITHOUT_WINDOW}"


def prefer_x11() -> None:
    """Under Wayland, Qt may give a kind of GL context that VisPy cannot use; XWayland always serves."""
    if sys.platform == "linux" and "QT_QPA_PLATFORM" not in os.environ and _x_server_answers():
        os.environ["QT_QPA_PLATFORM"] = "xcb"
