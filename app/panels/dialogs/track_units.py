"""Asks for the frame rate, the scale, the up axis and the periodic box of real tracks."""

from typing import Any

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from flockcore.base.errors import UserError
from flockcore.tracks.options import UP_AXES, parse_options

from ..kit.widgets import Choice, label


class UnitFields:
    """Adds four rows to a form. They start with the values of those options of `read_tracks` in `given`."""

    def __init__(self, form: QFormLayout, given: dict[str, Any]) -> None:
        tip = "Frames per second. Turns frame numbers into seconds."
        self.fps = _number_field(given.get("fps"), "not known", tip)
        tip = "Metres in one of the file's units: 0.001 for mm."
        self.scale = _number_field(given.get("scale"), "keep the file's unit", tip)
        tip = "The file's axis that points to the sky. Choose -z for depth, or -y for rows of an image."
        self.up = Choice(tip, {None: "z (usual)"} | {axis: axis for axis in UP_AXES if axis != "z"})
        self.up.setCurrentIndex(max(self.up.findData(given.get("up")), 0))
        tip = "For a simulation whose walls wrap round: the side of its box, in the file's unit."
        self.box = _number_field(given.get("box"), "none: open space", tip)
        form.addRow("&Frames per second", self.fps)
        form.addRow("&Metres per unit", self.scale)
        form.addRow("&Up axis", self.up)
        form.addRow("&Periodic box", self.box)

    def options(self) -> dict[str, Any]:
        """Keyword arguments for `read_tracks`."""
        return {
            "fps": _value(self.fps, "frames per second"),
            "scale": _value(self.scale, "metres per unit"),
            "up": self.up.currentData(),
            "box": _value(self.box, "the periodic box"),
        }


class UnitsDialog(QDialog):
    def __init__(self, given: dict[str, Any], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Frame rate and scale")
        form, self.problem = QFormLayout(self), label("", "warning", wrap=True)
        self.units = UnitFields(form, given)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(self.problem)
        form.addRow(buttons)

    def accept(self) -> None:
        try:
            parse_options(**self.units.options())
        except UserError as error:
            self.problem.setText(f"Check the choices: {error}.")
        else:
            super().accept()


def _number_field(value: float | None, placeholder: str, tip: str) -> QLineEdit:
    field = QLineEdit("" if value is None else f"{value:.12g}")
    field.setPlaceholderText(placeholder)
    field.setToolTip(tip)
    return field


def _value(field: QLineEdit, name: str) -> float | None:
    text = field.text().strip()
    try:
        return float(text.replace(",", ".")) if text else None
    except ValueError:
        raise UserError(f"{name} is {text!r}, which is not a number") from None
