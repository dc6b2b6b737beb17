"""The real window: the cost of measuring, comparing and resting, and the answer to a slider or an edit.

Each figure comes from a process of its own, so that one cannot warm or burden the next. Needs a display.
"""

import statistics
import sys
import time
from pathlib import Path

from released import THIS_TREE, python_in
from timing import report

# Linux only: the peak of this process alone. getrusage would count the parent that forked it.
PEAK_MEMORY = """
import sys, flockcore
flockcore.Simulation(sys.argv[1], n=100_000).step(100)
print([line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")][0])
"""


def _python(*words: str) -> str:
    return python_in(THIS_TREE, *words)


def memory() -> None:
    for model in ("topological", "metric"):
        peak = int(_python("-c", PEAK_MEMORY, model)) / 2**20
        report(f"`{model}`, N = 100,000, GB", "peak of the whole process", peak, 1, at_most=True)


def measuring() -> None:
    print(_python(__file__, "_measuring"), end="")


def comparing() -> None:
    print(_python(__file__, "_comparing"), end="")


def idle() -> None:
    print(_python(__file__, "_idle"), end="")


def slider() -> None:
    print(_python(__file__, "_slider"), end="")


def editing() -> None:
    print(_python(__file__, "_editing"), end="")


def megabytes(field: str = "VmRSS") -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


class _Opened:
    def __init__(self, name: str, n: int | None = None, **settings) -> None:
        from PyQt6.QtWidgets import QApplication

        from flockcore.scenes.library import find_scene
        from flockcore.scenes.scene_files import varied
        from flockview.desktop.settings import Settings
        from flockview.panels.launch import prepare
        from flockview.panels.window import Window
        from flockview.workspace.workspace import Workspace

        prepare()
        self.application = QApplication([])
        self.window = Window(Workspace(Settings(**settings)))
        self.workspace = self.window.workspace
        self.window.resize(1280, 800)
        self.window.show()
        self.workspace.open_scene(varied(find_scene(name), {"n": n} if n else {}))
        while self.workspace.status is None:
            self.wait(0.1)

    def wait(self, duration: float) -> None:
        from PyQt6.QtCore import QEventLoop, Qt, QTimer

        loop = QEventLoop()
        QTimer.singleShot(round(1000 * duration), Qt.TimerType.PreciseTimer, loop.quit)
        loop.exec()

    def rates(self, duration: float) -> tuple[float, float]:
        """Steps and pictures a second."""
        began, step, pictures = (
            time.perf_counter(),
            self.workspace.status.frame.step,
            self.window.canvas.pictures,
        )
        self.wait(duration)
        passed = time.perf_counter() - began
        return (self.workspace.status.frame.step - step) / passed, (
            self.window.canvas.pictures - pictures
        ) / passed


def _measuring() -> None:
    opened = _Opened("topological", 5000)
    workspace, plots = opened.workspace, opened.workspace.display.plots
    opened.window.transport.set_speed(8.0)  # so that the machine sets the pace, not the clock
    opened.wait(5)
    rates = {True: [], False: []}
    for on in (True, False) * 5:
        workspace.settings.show_map = on
        workspace.display.show(plots=plots if on else [])
        opened.wait(1)
        rates[on].append(opened.rates(3)[0])
    opened.window.close()
    with_plots, without = (statistics.median(rates[on]) for on in (True, False))
    detail = f"{with_plots:.0f} steps/s; measures off {without:.0f}"
    report("window with default plots, N = 5,000, share of the speed", detail, with_plots / without, 0.8)


def _comparing() -> None:
    opened, rates = _Opened("dusk"), {False: [], True: []}
    opened.wait(8)
    for _ in range(8):
        opened.workspace.sides.toggle_comparing()
        opened.wait(2)
        rates[opened.workspace.sides.comparing].append(opened.rates(4))
    step_length = opened.workspace.status.source.step_length(opened.workspace.status.frame)
    opened.window.close()
    (_, one), (steps, two) = (
        map(statistics.median, zip(*rates[split], strict=True)) for split in (False, True)
    )
    report("two flocks of 2,500, share of one's frame rate", f"{two:.1f} fps; one {one:.1f}", two / one, 0.7)
    report("two flocks of 2,500, share of real time", f"{steps:.0f} steps/s each", steps * step_length, 0.99)


def _idle() -> None:
    """Once the camera has come to rest and the plots have caught up with the history."""
    opened = _Opened("evening")
    window, controls = opened.window, opened.workspace.time
    for state, enter, leave in (
        ("paused", lambda: controls.play(False), lambda: controls.play(True)),
        ("minimised", window.showMinimized, window.showNormal),
    ):
        opened.wait(5)
        enter()
        began = time.perf_counter()
        while not window.canvas.resting:
            opened.wait(0.2)
        settled, used = time.perf_counter() - began, time.process_time()
        opened.wait(10)
        percent = 10 * (time.process_time() - used)
        report(f"the window when {state}, % of a core", f"after {settled:.0f} s", percent, 3, at_most=True)
        leave()
    window.close()


def _editing() -> None:
    """From Ctrl+Enter in the opening scene to the first picture of a step that the new text has flown."""
    opened, taken = _Opened("evening"), []
    workspace, window = opened.workspace, opened.window
    workspace.editing.show()
    opened.wait(5)
    text = workspace.editing.text.replace("# h =", "h =")
    for edit in range(10):
        workspace.editing.write(f"{text}# edit {edit}\n")
        opened.wait(1)
        began = time.perf_counter()
        window.menus.actions["Apply the rule's text"].trigger()
        while not (
            workspace.editing.applied and workspace.status.frame.step > workspace.status.changes[-1].step
        ):
            opened.wait(0.005)
        pictures = window.canvas.pictures
        while window.canvas.pictures == pictures:
            opened.wait(0.005)
        taken.append(time.perf_counter() - began)
    window.close()
    detail = f"median {statistics.median(taken):.2f} s; the first {taken[0]:.2f} s"
    report("an edit of the opening scene's rule, slowest of 10, s", detail, max(taken), 1, at_most=True)


def _slider() -> None:
    """A key press is due on the slider at a random moment. Time its handle, and the flock's new value."""
    from PyQt6.QtCore import Qt
    from PyQt6.QtTest import QTest

    opened, handled, applied = _Opened("topological", 100_000, history_mb=16), [], []
    opened.wait(8)
    control = opened.window.rules.controls["alignment"]
    for press in range(40):
        pause = 0.2 + 0.0137 * press % 0.1
        due = time.perf_counter() + pause
        opened.wait(pause)
        QTest.keyClick(control.slider, Qt.Key.Key_Left if press % 2 else Qt.Key.Key_Right)
        control.repaint()
        handled.append(time.perf_counter() - due)
        while opened.workspace.status.frame.values["alignment"] != control.value:
            time.sleep(0.001)
        applied.append(time.perf_counter() - due)
    opened.window.close()
    usual, acted = (statistics.median(times) * 1e3 for times in (handled, applied))
    detail = f"median {usual:.0f} ms; the flock has the value after {acted:.0f} ms"
    report("slider at N = 100,000, slowest of 40 answers, ms", detail, max(handled) * 1e3, 100, at_most=True)
    report(
        "window, N = 100,000, GB", "peak, with a 16 MB history", megabytes("VmHWM") / 1024, 1, at_most=True
    )


if __name__ == "__main__":
    globals()[sys.argv[1]]()
