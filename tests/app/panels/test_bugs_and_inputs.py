from pathlib import Path

import numpy as np
import pytest
from PyQt6.QtGui import QGuiApplication
from PyQt6.QtWidgets import QFileDialog

from flockcore.flights.flight import Flight
from flockview.desktop.bugs import log_path


def numpys_own_error(*_, **__):
    np.zeros(2) + np.zeros(3)


def test_a_librarys_error_is_called_a_bug_and_its_report_can_be_copied(user, monkeypatch, bugs):
    monkeypatch.setattr(Flight, "begin", numpys_own_error)
    user.workspace.open("metric")
    banner = user.window.banner
    user.until(banner.copy_report.isVisible)
    assert "This is a bug" in banner.text.text()
    banner.copy_report.click()
    report = QGuiApplication.clipboard().text()
    assert "numpys_own_error" in report and report in log_path().read_text()
    user.workspace.open("absent.csv")
    user.until(lambda: "absent.csv" in banner.text.text())
    assert not banner.copy_report.isVisible()
    bugs.clear()


def test_a_bug_that_was_told_does_not_come_back_over_the_next_message(user, bugs):
    user.workspace.loader.act(numpys_own_error)
    user.workspace.said.emit("The next message.", False)
    user.window.banner._look_for_bugs()  # as its timer does
    assert user.window.banner.message == "The next message."
    bugs.clear()


def test_the_measuring_thread_tells_of_a_bug_and_lives_on(user, monkeypatch, bugs):
    with monkeypatch.context() as patch:
        patch.setattr("flockview.playback.measurer.SideMeasures.take_up", numpys_own_error)
        user.until(lambda: bugs and "This is a bug" in user.window.banner.message)
    user.open("metric")
    user.until(lambda: user.readout)
    bugs.clear()


@pytest.mark.parametrize("export", ["measures", "tracks"])
def test_an_export_is_not_proposed_under_the_name_of_the_open_tracks_and_cannot_replace_them(
    user, tmp_path, export
):
    rows = [f"{bird},{t / 10},{bird + t},{bird**2},{bird % 3}\n" for t in range(6) for bird in range(8)]
    (tracks := tmp_path / "b.csv").write_text(before := "id,t,x,y,z\n" + "".join(rows))
    user.open(tracks)
    user.do(f"Export {export}")
    dialog = user.window.findChild(QFileDialog)
    assert Path(dialog.selectedFiles()[0]).name == f"b-{export}.csv"
    dialog.reject()
    (link := tmp_path / "link.csv").symlink_to(tracks)
    getattr(user.window.documents, f"save_{export}")(str(link))
    user.settle()
    assert "one of the inputs" in user.said[-1] and tracks.read_text() == before
