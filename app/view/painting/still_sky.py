"""A shortcut for Mesa's software renderer, which takes ten times as long to shade the sky as to copy it.

The sky changes only when the camera turns. VisPy does not wrap the call that copies between framebuffers,
and a graphics card has no need of it, so it is fetched from Mesa's library alone.
"""

import ctypes
from collections.abc import Callable
from typing import Any

from vispy.gloo import gl

from .offscreen import renderer

_READ, _DRAW, _RGBA8 = 0x8CA8, 0x8CA9, 0x8058


def _copier() -> Any:
    try:
        return ctypes.CDLL("libGL.so.1").glBlitFramebuffer if "llvmpipe" in renderer() else None
    except (OSError, AttributeError):
        return None


class StillSky:
    """Of one side of the picture."""

    def __init__(self) -> None:
        self._copy = _copier()
        self._seen: object = None
        self._size = 0, 0
        self._store, self._pixels = gl.glCreateFramebuffer(), gl.glCreateRenderbuffer()

    def show(self, key: object, left: int, size: tuple[int, int], draw: Callable[[], None]) -> None:
        """Draw it; or, if its key has not changed, copy it. Scissors must be off, or the copy is slow."""
        if not self._copy:
            draw()
            return
        target = int(gl.glGetParameter(gl.GL_FRAMEBUFFER_BINDING))
        there, here = (left, 0, left + size[0], size[1]), (0, 0, *size)
        if (key, size) == (self._seen, self._size):
            gl.glBindFramebuffer(_READ, self._store)
            self._copy(*here, *there, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)
        else:
            draw()
            gl.glBindFramebuffer(_DRAW, self._store)
            if size != self._size:
                gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, self._pixels)
                gl.glRenderbufferStorage(gl.GL_RENDERBUFFER, _RGBA8, *size)
                gl.glFramebufferRenderbuffer(_DRAW, gl.GL_COLOR_ATTACHMENT0, gl.GL_RENDERBUFFER, self._pixels)
            self._copy(*there, *here, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)
            self._seen, self._size = key, size
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, target)
