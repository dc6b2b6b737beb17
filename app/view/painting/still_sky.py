"""Draws the sky, with a shortcut for Mesa's software renderer, which takes fifty times as long to shade it as to copy it.

There the sky is kept with a margin round it, and copied from the right place until the camera has turned past
the margin. VisPy does not wrap the call that copies between framebuffers, and a graphics card has no need of
it, so it is fetched from Mesa's library alone.
"""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from vispy import gloo
from vispy.gloo import gl

from ..camera import Lens
from .offscreen import renderer

_READ, _DRAW, _RGBA8 = 0x8CA8, 0x8CA9, 0x8058
MARGIN = np.array([128, 24])  # pixels to each side, and above and below


def _copier() -> Any:
    try:
        return ctypes.CDLL("libGL.so.1").glBlitFramebuffer if "llvmpipe" in renderer() else None
    except (OSError, AttributeError):
        return None


class StillSky:
    """The sky of one side of the picture."""

    def __init__(self) -> None:
        self._copy = _copier()
        self._seen: object = None
        self._corner = np.zeros(2)  # of what is kept, in pixels of the panorama
        self._store, self._pixels = gl.glCreateFramebuffer(), gl.glCreateRenderbuffer()

    def show(self, key: object, left: int, lens: Lens, draw: Callable[[tuple[float, ...]], None]) -> None:
        """`draw` fills the viewport with the sky that `key` names. Scissors must be off, or the copy is slow."""
        size, focal = np.array(lens.size), lens.focal
        corner = np.rint(np.array([-lens.bearing, lens.slope]) * focal - size / 2 * np.add(lens.shift, 1))
        per_pixel = np.array([-1 / math.tau, 4 / math.tau]) / focal
        if not self._copy or max(lens.size) > 4096:
            draw((*corner * per_pixel, *size * per_pixel))
            return
        gloo.get_current_canvas().context.flush_commands()  # The calls below do not wait in VisPy's queue.
        target, kept = int(gl.glGetParameter(gl.GL_FRAMEBUFFER_BINDING)), (size + 2 * MARGIN).tolist()
        if (key, kept, focal) != self._seen or (np.abs(corner - self._corner - MARGIN) > MARGIN).any():
            self._seen, self._corner = (key, kept, focal), corner - MARGIN
            gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, self._store)
            gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, self._pixels)
            gl.glRenderbufferStorage(gl.GL_RENDERBUFFER, _RGBA8, *kept)
            gl.glFramebufferRenderbuffer(_DRAW, gl.GL_COLOR_ATTACHMENT0, gl.GL_RENDERBUFFER, self._pixels)
            gloo.set_viewport(0, 0, *kept)
            draw((*self._corner * per_pixel, *kept * per_pixel))
            gloo.set_viewport(left, 0, *lens.size)
        (x, y), (width, height) = (corner - self._corner).astype(int).tolist(), lens.size
        gl.glBindFramebuffer(_DRAW, target)
        gl.glBindFramebuffer(_READ, self._store)
        here, there = (x, y, x + width, y + height), (left, 0, left + width, height)
        self._copy(*here, *there, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, target)
