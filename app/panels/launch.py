"""Starting Qt, and running the window until it closes."""

import signal
import threading
from collections.abc import Callable
from importlib import import_module

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QApplication

from flockcore.base.errors import UserError
from flockcore.base.files import ENDING_SIGNALS

from ..desktop.opengl import opengl_problem
from ..desktop.settings import load_settings
from ..desktop.switching import switch_threads_quickly
from ..warmup.first_start import begin_first_start
from ..workspace.workspace import Workspace
from .window import Window

PLOTS_AFTER_MILLISECONDS = 3000


def prepare() -> None:
    """Settings that must be made before the application exists."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontCreateNativeWidgetSiblings)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseDesktopOpenGL)
    switch_threads_quickly()


def run_window(begin: Callable[[Workspace], None]) -> int:
    prepare()
    application = QApplication(["flockview"])
    if problem := opengl_problem():
        raise UserError(problem)
    workspace = Workspace(load_settings(), begin_first_start())
    try:
        begin(workspace)  # The flock warms up while the window is built.
        window = Window(workspace)
    except BaseException:
        workspace.close()
        raise

    if workspace.showing_recording:
        # pyqtgraph is slow to import. Left until the live flock's first plot, it would make the handover stumble.
        QTimer.singleShot(PLOTS_AFTER_MILLISECONDS, lambda: import_module(".plot_card", __package__))

    def end(*_: object) -> None:
        """Saves are finished first, unless the signal comes a second time."""
        if signalled.is_set():
            workspace.cancel_jobs()
        signalled.set()
        application.exit()

    signalled = threading.Event()
    for number in (signal.SIGINT, *ENDING_SIGNALS):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, end)
    try:
        window.show()
        return application.exec()
    finally:
        window.shut_down()
