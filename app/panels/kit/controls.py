"""A control for one parameter, made from its declaration."""

import html
import math
import re

from PyQt6.QtCore import QEvent, QSignalBlocker, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QLabel, QLineEdit, QWidget

from flockcore.base.errors import UserError
from flockcore.base.parameters import Parameter, Value, typed_value, value_text

from .widgets import Choice, Slider, check_box, column, label, rich, row, signal

NOTCHES = 1000
_THOUSANDS = re.compile(r"\d{1,3}([,. ]\d{3})+")


def _tip(parameter: Parameter, own: Value | None = None) -> str:
    parts = [parameter.help]
    if parameter.unit:
        parts.append(f"In {parameter.unit}.")
    elif parameter.is_number and not parameter.is_whole and parameter.bounds[1] >= 1e5:
        parts.append("In the model's own unit of length.")
    parts.append(f"Default: {value_text(parameter.default)}.")
    if own is not None and own != parameter.default:
        parts.append(f"In this scene: {value_text(own)}.")
    if parameter.restart:
        parts.append("Changing it restarts the flight.")
    return rich(" ".join(parts))


def _title(parameter: Parameter) -> list[QLabel]:
    """A parameter's symbol and name, and a warning if changing it restarts the flight."""
    symbol = html.escape(parameter.symbol)
    symbol = f"<b>{symbol[:1]}<sub>{symbol[1:]}</sub></b>&nbsp; " if symbol else ""
    name = QLabel(f"<span>{symbol}{html.escape(parameter.label)}</span>")
    return [name, label("restarts", "note")] if parameter.restart else [name]


class Control(QWidget):
    changed = signal(str, object)
    refused = signal(object)
    held = signal(bool)

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.parameter, self.value = parameter, parameter.default
        self._against: tuple[Value, bool] | None = None
        self.setToolTip(_tip(parameter))

    def show_value(self, value: Value) -> None:
        self.value = value

    def show_against(self, value: Value, own: Value) -> None:
        """Show a value, and whether it has been changed from the scene's own."""
        self.show_value(value)
        if (own, value != own) != self._against:
            self._against = own, value != own
            self.setToolTip(_tip(self.parameter, own))
            self.setProperty("changed", value != own)
            self.setStyleSheet("*{}")  # Qt looks at a property again only when a style sheet is set.
            self._mark(own)

    def _mark(self, own: Value) -> None:
        """Show where the scene's own value lies."""

    def _announce(self, value: Value) -> None:
        self.changed.emit(self.parameter.name, value)


class SwitchControl(Control):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.box = check_box(parameter.label, "", self._announce)
        self.setLayout(row(self.box))

    def show_value(self, value: Value) -> None:
        self.box.setChecked(bool(value))


class ChoiceControl(Control):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        self.choice = Choice(parameter.help, {choice: choice for choice in parameter.choices}, self._announce)
        self.choice.setAccessibleName(parameter.label)
        self.choice.setFixedWidth(92)
        self.setLayout(row(*_title(parameter), None, self.choice, spacing=4))

    def show_value(self, value: Value) -> None:
        self.choice.select(value)


class _NumberEntry(QLineEdit):
    def event(self, event: QEvent | None) -> bool:
        """Space is left to the window, to play or pause, unless a number such as 10 000 is being typed."""
        is_space = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space
        if event and is_space and event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            return False
        return super().event(event)


class NumberControl(Control):
    """Typing reaches the whole allowed range; the slider covers its useful part."""

    def __init__(self, parameter: Parameter, with_slider: bool = True) -> None:
        super().__init__(parameter)
        self.entry, self.slider = _NumberEntry(), Slider(Qt.Orientation.Horizontal, self)
        self.entry.setFixedWidth(62)
        self.entry.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.entry.editingFinished.connect(self._typed)
        self.entry.returnPressed.connect(self.entry.clearFocus)
        self._low, self._high = parameter.slider or parameter.bounds
        self._logarithmic = self._low > 0 and self._high / self._low >= 50
        notch_for_each_value = parameter.is_whole and not self._logarithmic
        self._notches = int(min(self._high - self._low, NOTCHES)) if notch_for_each_value else NOTCHES
        self.slider.setRange(0, self._notches)
        self.slider.setSingleStep(max(self._notches // 100, 1))
        self.slider.setPageStep(max(self._notches // 10, 1))
        self.slider.setTracking(not parameter.restart)
        self.slider.setVisible(with_slider)
        self.slider.sliderMoved.connect(lambda notch: self.entry.setText(value_text(self._at(notch))))
        self.slider.valueChanged.connect(self._slid)
        self.slider.held.connect(self.held.emit)
        for widget in (self.entry, self.slider):
            widget.setAccessibleName(parameter.label)
        unit = [label(parameter.unit, "muted")] if parameter.unit else []
        top = row(*_title(parameter), None, self.entry, *unit, spacing=4)
        self.setLayout(column(top, self.slider, spacing=0))

    def _at(self, notch: int) -> Value:
        share, low, high = notch / self._notches, self._low, self._high
        value = low * (high / low) ** share if self._logarithmic else low + (high - low) * share
        value = min(max(float(f"{value:.{2 if self._logarithmic else 3}g}"), low), high)
        return round(value) if self.parameter.is_whole else value

    def _slid(self, notch: int) -> None:
        self.value = self._at(notch)
        self.entry.setText(value_text(self.value))
        self._announce(self.value)

    def _typed(self) -> None:
        if not self.entry.isModified():
            return
        self.entry.setModified(False)
        text = self.entry.text().strip()
        whole_with_separators = self.parameter.is_whole and _THOUSANDS.fullmatch(text)
        text = re.sub(r"\D", "", text) if whole_with_separators else text.replace(",", ".")
        try:
            value = self.parameter.checked(typed_value(text))
        except UserError as error:
            self.entry.setText(value_text(self.value))
            self.refused.emit(error)
        else:
            self._announce(value)

    def show_value(self, value: Value) -> None:
        being_changed = self.slider.isSliderDown() or self.entry.isModified()
        if being_changed or (value == self.value and self.entry.text() == value_text(value)):
            return
        self.value = value
        self.entry.setText(value_text(value))
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(self._share(value) * self._notches))

    def _share(self, value: Value) -> float:
        inside = min(max(float(value), self._low), self._high)
        if self._logarithmic:
            return math.log(inside / self._low) / math.log(self._high / self._low)
        return (inside - self._low) / (self._high - self._low)

    def _mark(self, own: Value) -> None:
        self.slider.marked = self._share(own)
        self.slider.update()


def control_for(parameter: Parameter) -> Control:
    if parameter.choices:
        return ChoiceControl(parameter)
    return NumberControl(parameter) if parameter.is_number else SwitchControl(parameter)
