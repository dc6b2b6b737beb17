"""Handing freed memory back to the system, which the GNU C library does not do by itself."""

import ctypes
import sys


def release_free_memory() -> None:
    """Frames come and go among longer-lived arrays, and leave holes in the heap that still take up memory."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))
