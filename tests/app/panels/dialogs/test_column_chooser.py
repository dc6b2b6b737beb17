import numpy as np
import pytest
import track_samples as samples
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QLabel, QLineEdit
from simulated_files import LAYOUTS, Run

from flockcore.tracks import AmbiguousColumns, read_tracks
from flockview.panels.dialogs.column_chooser import ColumnChooser


def chooser_for(qtbot, path, **options):
    with pytest.raises(AmbiguousColumns) as caught:
        read_tracks(path, **options)
    chooser = ColumnChooser(caught.value, None)
    qtbot.addWidget(chooser)
    return chooser


def pick(box, value):
    box.setCurrentIndex(box.findData(value))
    box.activated.emit(box.currentIndex())


def test_choosing_roles_opens_a_long_table(qtbot, flock):
    path = flock.save(flock.text("<b>who</b>,when,x,y,z"))
    chooser = chooser_for(qtbot, path, fps=25)
    assert chooser.preview.horizontalHeaderItem(0).text() == "<b>who</b>"
    assert all(
        label.textFormat() == Qt.TextFormat.PlainText
        for label in chooser.findChildren(QLabel)
        if not label.buddy()
    )
    assert all(box.toolTip() for box in chooser.findChildren(QComboBox))
    assert [box.currentData() for box in chooser.role_boxes] == ["id", "t", "x", "y", "z"]
    pick(chooser.role_boxes[0], "_")
    assert not chooser.open_button.isEnabled()
    pick(chooser.role_boxes[0], "id")
    assert chooser.options()["fps"] == 25
    assert flock.matches(read_tracks(path, **chooser.options()))
    chooser.units.scale.setText("big")
    assert "metres per unit" in chooser.problem_label.text()
    chooser.units.scale.setText("0,5")
    with qtbot.waitSignal(chooser.accepted):
        chooser.open_button.click()
    assert chooser.options()["scale"] == 0.5


@pytest.mark.parametrize(
    "layout",
    ["frames after blank", "xyz bare", "array (2, 0, 1)", "square brackets", "bare file for each frame"],
)
def test_a_simulation_opens_with_the_roles_that_are_offered(qtbot, tmp_path, layout):
    run = Run(tmp_path, extra="v")
    path = LAYOUTS[layout](run)
    chooser = chooser_for(qtbot, path)
    assert chooser.open_button.isEnabled()
    assert run.matches(read_tracks(path, **chooser.options()))


def test_a_wide_table_regroups_around_its_time_column(qtbot, flock):
    rows = [[time, *frame.ravel()] for time, frame in zip(flock.times, flock.positions, strict=True)]
    path = flock.save(flock.text("", rows))
    chooser = chooser_for(qtbot, path)
    assert chooser.layout_box.currentData() == "xyz"
    pick(chooser.role_boxes[0], "x")
    assert not chooser.open_button.isEnabled()
    pick(chooser.role_boxes[0], "t")
    assert chooser.open_button.isEnabled()
    assert flock.matches(read_tracks(path, **chooser.options()))


def test_confirming_named_groups_keeps_the_names(qtbot, flock):
    header = ",".join(f"{name}_{axis}" for name in ("ada", "bo", "cy", "di") for axis in "xyz")
    path = flock.save(flock.text(header, flock.positions.reshape(12, -1)))
    assert read_tracks(path, **chooser_for(qtbot, path).options()).ids == ("ada", "bo", "cy", "di")


def pictured(qtbot, chooser):
    qtbot.waitUntil(lambda: chooser.picture.caption.text() != "Reading…", timeout=60_000)
    return chooser.picture.caption.text()


def test_the_picture_follows_the_choices(qtbot, flock, no_thread_left):
    chooser = chooser_for(qtbot, flock.save(flock.text("")))
    chooser.show()
    assert pictured(qtbot, chooser).startswith("4 animals in 3D over 12 frames")
    first = chooser.picture.drawing.paths[0]
    moved = flock.positions[:, 0, :2] - flock.positions[0, 0, :2]
    assert first - first[0] == pytest.approx(moved / np.ptp(flock.positions[..., :2], axis=(0, 1)).max())
    drawn = chooser.picture.drawing.grab().toImage()
    chooser.where.setText("1=9")
    assert "never '9'" in pictured(qtbot, chooser)
    assert chooser.picture.drawing.grab().toImage() != drawn
    chooser.where.setText("1")
    assert "COLUMN=VALUE" in chooser.problem_label.text() and not chooser.open_button.isEnabled()
    chooser.close()


def test_a_table_then_an_arena_and_a_box_are_chosen(qtbot, flock):
    members = {
        "all.csv": flock.text(),
        "tanks.csv": samples.two_arenas(flock).read_text(),
        "z.csv": flock.text(),
    }
    path = flock.save(samples.zipped(members), "a.zip")
    chooser = chooser_for(qtbot, path)
    assert all(field.toolTip() for field in chooser.findChildren(QLineEdit))
    pick(chooser.flock_box, "tanks.csv")
    chooser.units.box.setText("100")
    chooser = chooser_for(qtbot, path, **chooser.options())
    pick(chooser.flock_box, "1")
    tracks = read_tracks(path, **chooser.options())
    assert tracks.box == 100
    assert tracks.positions[..., :2] == pytest.approx(flock.positions[:, 2:, :2] + 50)
