"""Asks for the frame rate, the scale, the up axis and the periodic box of real tracks."""

from typing import Any

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from flockcore.base.errors import UserError
from flockcore.tracks.options import UP_AXES, parse_options

from ..kit.widgets import Choice, label


class UnitFields:
    """Four rows of a form."""

    def __init__(
        self, form: QFormLayout, fps: float | None, scale: float | None, up: str | None, box: float | None
    ) -> None:
        self.fps = _number_field(fps, "not known", "Frames per second. Turns frame numbers into seconds.")
        self.scale = _number_field(
            scale, "keep the file's unit", "Metres in one of the file's units: 0.001 for mm."
        )
        self.up = Choice(
            "The file's axis that points to the sky. Choose -z for depth, or -y for rows of an image.",
            {None: "z (usual)"} | {axis: axis for axis in UP_AXES if axis != "z"},
            lambda _: None,
        )
        self.up.setCurrentIndex(max(self.up.findData(up), 0))
        self.box = _number_field(
            box,
            "none: open space",
            "For a simulation whose walls wrap round: the side of its box, in the file's unit.",
        )
        form.addRow("&Frames per second", self.fps)
        form.addRow("&Metres per unit", self.scale)
        form.addRow("&Up axis", self.up)
        form.addRow("&Periodic box", self.box)

    def options(self) -> dict[str, Any]:
        """Keyword arguments for `read_tracks`."""
        fps, scale = _value(self.fps, "frames per second"), _value(self.scale, "metres per unit")
        return {
            "fps": fps,
            "scale": scale,
            "up": self.up.currentData(),
            "box": _value(self.box, "the periodic box"),
        }


class UnitsDialog(QDialog):
    def __init__(self, given: dict[str, Any], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Frame rate and scale")
        form, self.problem = QFormLayout(self), label("", "warning", wrap=True)
        self.units = UnitFields(form, given.get("fps"), given.get("scale"), given.get("up"), given.get("box"))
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
