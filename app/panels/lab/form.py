"""Labelled controls, each with its tooltip."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from PyQt6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from ..kit import widgets

Control = TypeVar("Control", bound=QWidget)

LARGEST = 10**9


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def _add(self, label: str, tip: str, control: Control) -> Control:
        control.setToolTip(tip)
        control.setAccessibleName(label)
        self._rows.addRow(label, control)
        return control

    def show_row(self, control: QWidget, shown: bool) -> None:
        self._rows.setRowVisible(control, shown)

    def note(self, text: str = "", role: str = "value") -> QLabel:
        note = widgets.label(text, role, wrap=True)
        self._rows.addRow(note)
        return note

    def whole(self, label: str, tip: str, value: int, low: int = 1, high: int = LARGEST) -> QSpinBox:
        box = QSpinBox()
        box.setRange(low, high)
        box.setValue(value)
        box.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        return self._add(label, tip, box)

    def number(self, label: str, tip: str, value: float, low: float, high: float) -> QDoubleSpinBox:
        box = QDoubleSpinBox()
        box.setRange(low, high)
        box.setSingleStep(0.05)
        box.setValue(value)
        box.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        return self._add(label, tip, box)

    def text(self, label: str, tip: str, value: str = "") -> QLineEdit:
        return self._add(label, tip, QLineEdit(value))

    def choice(
        self, label: str, tip: str, choices: Mapping[Any, str], tips: Mapping[Any, str] | None = None
    ) -> widgets.Choice:
        box = widgets.Choice(tip, {})
        box.fill(choices, tips)
        return self._add(label, tip, box)

    def switch(self, label: str, tip: str, on: bool) -> QCheckBox:
        box = QCheckBox(label)
        box.setChecked(on)
        box.setToolTip(tip)
        self._rows.addRow(box)
        return box

    def button(self, text: str, tip: str, clicked: Callable[[], object]) -> QAbstractButton:
        self._rows.addRow("", made := widgets.button(text, tip, clicked))
        return made

    def seeds(self, count: int, each: str = "") -> QSpinBox:
        return self.whole(
            "Seeds", f"How many runs to fly{each}. More runs give smaller errors.", count, 1, 10_000
        )
