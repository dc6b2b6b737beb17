"""An OpenGL context with no window."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vispy import app, gloo

from flockcore.base.errors import UserError

HAS_EGL = sys.platform == "linux"
NO_OPENGL = (
    "no OpenGL context could be made ({reason}). On Debian or Ubuntu: sudo apt install libegl1 libgl1 "
    "libgl1-mesa-dri. Elsewhere, update the graphics driver"
)


@contextmanager
def hidden_canvas() -> Iterator[Any]:
    """A canvas whose context is current: EGL on Linux, which needs no display, and a hidden Qt one elsewhere."""
    if HAS_EGL:
        os.environ.setdefault("EGL_PLATFORM", "surfaceless")
    try:
        canvas = app.Canvas(app="egl" if HAS_EGL else "pyqt6", size=(64, 64), show=False, dpi=96)
        if not HAS_EGL:
            canvas.native.grabFramebuffer()  # Qt makes a hidden widget's context only when it must draw.
        canvas.set_current()
        if not renderer():
            raise RuntimeError("the driver does not answer")
    except Exception as error:  # VisPy reports a missing library in several ways.
        raise UserError(NO_OPENGL.format(reason=" ".join(str(error).split()))) from None
    try:
        yield canvas
    finally:
        canvas.close()
        # VisPy leaves its context current, and a Qt window on this thread could then not have its own.
        if HAS_EGL:
            from vispy.ext import egl

            egl.eglMakeCurrent(egl.eglGetDisplay(), None, None, None)


def renderer() -> str:
    """The name of the current context's renderer."""
    return str(gloo.gl.glGetParameter(gloo.gl.GL_RENDERER))
