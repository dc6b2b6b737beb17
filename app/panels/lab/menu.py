"""The Lab menu."""

from functools import partial

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu, QWidget

from flockcore.scenes.scene import ReadySweep

from ...workspace.workspace import Workspace
from .fit_window import FitWindow
from .reproduce_window import ReproduceWindow
from .simple_windows import OptimiseWindow, RampWindow, ScalingWindow, SortingWindow
from .sweep_window import SweepWindow
from .triangle_window import TriangleWindow
from .window import LabWindow

_TOOLS: dict[str, type[LabWindow]] = {
    "&Sweep…": SweepWindow,
    "&Optimise…": OptimiseWindow,
    "&Threshold ramp…": RampWindow,
    "Scale-&free test…": ScalingWindow,
    "&Reproduce the papers…": ReproduceWindow,
    "Triangle of &weights…": TriangleWindow,
    "&Birds that differ…": SortingWindow,
    "F&it…": FitWindow,
}


class Lab:
    """A tool's window is made when first asked for, and keeps its last result."""

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self.windows: dict[type[LabWindow], LabWindow] = {}

    def fill(self, menu: QMenu) -> None:
        menu.setToolTipsVisible(True)
        for text, tool in _TOOLS.items():
            action = QAction(text, menu)
            action.setToolTip(tool.purpose)
            action.triggered.connect(partial(self._open, tool))
            menu.addAction(action)

    def open_triangle(self) -> None:
        self._open(TriangleWindow)

    def open_sweep(self, ready: ReadySweep | None = None) -> None:
        self._open(SweepWindow)
        if ready and isinstance(window := self.windows[SweepWindow], SweepWindow):
            window.fill_in(ready)

    def _open(self, tool: type[LabWindow], _checked: bool = False) -> None:
        if tool not in self.windows:
            self.windows[tool] = tool(self._window, self._workspace)
        window = self.windows[tool]
        window.showNormal() if window.isMinimized() else window.show()
        window.raise_()
        window.activateWindow()

    def close(self) -> None:
        """Cancel everything, and return once every thread and worker has ended."""
        for window in self.windows.values():
            window.reject()
