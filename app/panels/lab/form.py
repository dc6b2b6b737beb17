"""Labelled controls, each with its tooltip."""

import math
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

from flockcore.experiments.options import options_of

from ..kit import widgets

Control = TypeVar("Control", bound=QWidget)

LARGEST = 10**9


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, Any] = {}  # of the experiment's own options, by name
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
        box.setDecimals(3 if 0 < low < 0.01 else 2)
        box.setRange(low, math.floor(high * 100) / 100)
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

    def options(self, tool: Callable[..., Any], *names: str) -> None:
        """Add a control for each of these options, as the experiment declares it."""
        control: Any
        for name in names:
            option, default = options_of(tool)[name]
            label, tip = option.label, option.help
            if isinstance(default, bool):
                control = self.switch(label, tip, default)
            elif isinstance(default, float):
                control = self.number(label, tip, default, *option.limits)
            elif option.limits:
                # Where the default is None, one below the lowest value stands for it.
                low, high = option.limits[0] - (default is None), min(option.limits[1], LARGEST)
                tip += f" Usually {option.unset}." if default is None else ""
                control = self.whole(label, tip, low if default is None else default, low, high)
                control.setSpecialValueText("as usual" if default is None else "")
            elif option.allowed:
                control = self.choice(label, tip, {word: str(word).capitalize() for word in option.allowed})
            else:
                control = self.text(label, tip, default)
            self.controls[name] = control

    def values(self) -> dict[str, Any]:
        """The options as keyword arguments. Those that are left as usual are left out."""
        return {
            name: control.currentData()
            if isinstance(control, widgets.Choice)
            else control.property(control.metaObject().userProperty().name())
            for name, control in self.controls.items()
            if not (isinstance(control, QSpinBox) and control.text() == control.specialValueText())
        }
