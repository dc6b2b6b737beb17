"""Started from an icon, the program has no terminal, so a failure is shown in a dialog.

This imports only the standard library, since the failure may be that some other library does not load.
"""

import ctypes
import io
import subprocess
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stderr, suppress

TITLE, MOST_LINES = "Flockview", 14
_QT_DIALOG = (
    "import sys; from PyQt6.QtWidgets import QApplication as App, QMessageBox as Box; from PyQt6.QtCore import Qt; "
    "app = App([]); box = Box(Box.Icon.Critical, *sys.argv[1:]); box.setTextFormat(Qt.TextFormat.PlainText); box.exec()"
)
_APPLE_DIALOG = "on run said\ndisplay alert (item 1 of said) message (item 2 of said) as critical\nend run"


def started_from_icon() -> bool:
    """Our launchers give Python the option `-X icon`, and on Windows they leave it with no streams at all."""
    return "icon" in sys._xoptions or sys.stderr is None


def show_dialog(text: str) -> None:
    """Qt may be the very thing that failed, so it runs in a process of its own, and is not the only way."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, TITLE, 0x10010)  # with the error icon, and in front
        return
    for command in (
        ["osascript", "-e", _APPLE_DIALOG, TITLE, text],
        [sys.executable, "-P", "-c", _QT_DIALOG, TITLE, text],
        ["zenity", "--error", "--no-markup", "--title", TITLE, "--text", text],
        ["xmessage", "-center", text],
    ):
        with suppress(OSError):
            if subprocess.call(command) == 0:
                return


def showing_failure(main: Callable[[], int]) -> int:
    """Run the program. If it fails, show the end of what it printed as errors."""
    with redirect_stderr(printed := io.StringIO()):
        try:
            status = main()
        except SystemExit as ending:  # argparse ends so
            status = ending.code if isinstance(ending.code, int) else 1
        except Exception:
            traceback.print_exc()
            status = 1
    if status:
        # A message of ours comes last, after any warnings from libraries.
        cause = printed.getvalue().rpartition("flockview: ")[2].strip().splitlines()[-MOST_LINES:]
        show_dialog("\n".join(["Flockview had to stop:", "", *cause]))
    return status
