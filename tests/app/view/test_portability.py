"""The paths that macOS and Windows take, as far as Linux can run them."""

import re
import subprocess
import sys
from importlib.resources import files

import numpy as np
from PIL import Image

from flockview.view.painting.painter import shader_source

# The Qt context that `render` uses where there is no EGL, held to OpenGL 2.1 and GLSL 1.20 as on macOS.
AS_ON_A_MAC = """
import os, sys
os.environ.update(MESA_GL_VERSION_OVERRIDE="2.1", MESA_GLSL_VERSION_OVERRIDE="120")
from flockview import cli
from flockview.view.painting import offscreen
offscreen.HAS_EGL = False
sys.exit(cli.main(sys.argv[1:]))
"""


def test_render_draws_the_same_picture_through_a_hidden_qt_canvas_with_glsl_120(tmp_path):
    for name, start in (("qt", ["-c", AS_ON_A_MAC]), ("egl", ["-m", "flockview"])):
        words = [
            "render",
            "turns",
            "--steps",
            "50",
            "--size",
            "400x300",
            "--out",
            str(tmp_path / f"{name}.png"),
        ]
        subprocess.run([sys.executable, *start, *words], check=True)
    qt, egl = (np.array(Image.open(tmp_path / f"{name}.png"), float) for name in ("qt", "egl"))
    assert np.abs(qt - egl).mean() < 0.5 and egl.std() > 20


def test_shaders_are_plain_ascii_and_use_nothing_newer_than_glsl_120():
    names = [
        path.name
        for path in files("flockview.shaders").iterdir()
        if path.name.endswith((".vert", ".frag", ".glsl"))
    ]
    assert len(names) >= 12
    for name in names:
        source = shader_source(name)
        assert source.isascii() and not re.search(
            r"gl_InstanceID|gl_VertexID|\btexture\(|^\s*(in|out|flat) ", source, re.M
        )
