import pytest
from PyQt6.QtWidgets import QFileDialog, QLineEdit, QMessageBox, QToolButton, QWidget

from flockview.desktop.theme import DAYLIGHT, DUSK
from flockview.panels.dialogs.file_dialogs import ask_to_open, ask_to_save
from flockview.panels.kit.style import apply_theme
from flockview.panels.kit.widgets import fit_on_screen

KINDS = {".png": "Picture", ".svg": "Drawing"}


@pytest.fixture
def parent(qtbot):
    qtbot.addWidget(widget := QWidget())
    return widget


@pytest.fixture
def save_as(parent, tmp_path):
    """Type a name, with the filter that the dialog reports. GNOME's reports an empty one."""

    def run(name, reported):
        saved = []
        ask_to_save(parent, "Save", str(tmp_path), "plot", KINDS, saved.append)
        dialog = parent.findChild(QFileDialog)
        dialog.selectedNameFilter = lambda: reported
        dialog.filterSelected.emit(reported)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(name)
        dialog.accept()
        return saved

    return run


@pytest.mark.parametrize(
    ("typed", "reported", "expected"),
    [
        ("metric", "", "metric.png"),
        ("metric", "Drawing (*.svg)", "metric.svg"),
        ("metric.SVG", "", "metric.SVG"),
        ("cohesion 0.5", "", "cohesion 0.5.png"),
        ("metric.", "", "metric.png"),
    ],
)
def test_a_saved_name_always_ends_in_one_of_the_suffixes(save_as, tmp_path, typed, reported, expected):
    assert save_as(typed, reported) == [(tmp_path / expected).as_posix()]


@pytest.mark.parametrize("answer", ["Replace", "Cancel"])
def test_adding_the_suffix_replaces_no_file_unasked(save_as, parent, tmp_path, answer):
    (tmp_path / "metric.png").touch()
    saved, question = save_as("metric", ""), parent.findChild(QMessageBox)
    assert not saved and "metric.png exists" in question.text()
    next(button for button in question.buttons() if answer in button.text()).click()
    assert saved == [(tmp_path / "metric.png").as_posix()] * (answer == "Replace")


@pytest.mark.parametrize("theme", [DAYLIGHT, DUSK], ids=lambda theme: theme.name)
def test_the_arrows_are_large_and_have_the_colour_of_text(qapp, parent, tmp_path, theme):
    apply_theme(qapp, theme)
    ask_to_open(parent, "Open", str(tmp_path), "All (*)", print)
    for name in ("backButton", "forwardButton", "toParentButton"):
        (arrow := parent.findChild(QToolButton, name)).setEnabled(True)
        arrow.clearFocus()
        image = arrow.grab().toImage()
        pixels = [image.pixelColor(x, y).name() for x in range(image.width()) for y in range(image.height())]
        assert pixels.count(theme.text) > 15


def test_many_suffixes_do_not_make_the_dialog_wider_than_a_projector(parent, tmp_path):
    patterns = " ".join(f"*.kind{number}" for number in range(40))
    ask_to_open(parent, "Open", str(tmp_path), f"Tracks ({patterns})", print)
    assert parent.findChild(QFileDialog).width() < 1024


def test_a_window_that_nearly_fills_the_screen_is_put_where_its_frame_shows(parent):
    screen = parent.screen().availableGeometry()
    fit_on_screen(parent, screen.width() - 40, screen.height() - 200)
    assert parent.pos() != screen.topLeft() and screen.contains(parent.geometry().adjusted(0, 0, 16, 56))
