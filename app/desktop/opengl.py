"""Whether this display offers the OpenGL that the window needs."""

import subprocess
import sys

from .system import INSTALL_ADVICE, prefer_x11

_ADVICE = INSTALL_ADVICE if sys.platform == "linux" else "Update the graphics driver"


def opengl_problem() -> str | None:
    """Why the window cannot draw, if it cannot. Qt's application must exist."""
    from PyQt6.QtGui import QOpenGLContext

    made = (context := QOpenGLContext()).create()
    major, minor = context.format().version()
    if made and (major, minor) >= (2, 1):
        return None
    offered = f"only {major}.{minor}" if made else "none"
    return f"the window needs OpenGL 2.1, and this display offers {offered}. {_ADVICE}"


def opengl_problem_in_new_process() -> str | None:
    """The same question for `doctor`, which has to outlive a Qt or a driver that crashes."""
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__], capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        return f"Qt cannot start: {' '.join(done.stderr.strip().splitlines()[-1:]) or 'it crashes'}"
    return done.stdout.strip() or None


if __name__ == "__main__":
    from PyQt6.QtCore import Qt
    from PyQt6.QtGui import QGuiApplication

    prefer_x11()
    QGuiApplication.setAttribute(Qt.ApplicationAttribute.AA_UseDesktopOpenGL)
    application = QGuiApplication(["flockview"])
    print(opengl_problem() or "")
