"""The dialog that asks what the columns of a track file hold."""

from collections import Counter
from itertools import cycle
from typing import Any

from PyQt6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from flockcore.tracks import AmbiguousColumns
from flockcore.tracks.options import ROLES, SKIP, parse_options

from .track_units import UnitFields
from .widgets import fit_on_screen, label

_ROLE_NAMES = {SKIP: "skip", "id": "animal id", "t": "time", "lon": "longitude", "lat": "latitude"}
_LAYOUTS = {
    None: "Long: a row for each animal at each time",
    "xy": "Wide: a row per frame, with x, y for each animal",
    "xyz": "Wide: a row per frame, with x, y, z for each animal",
}
_CLOCKS = ("t", "frame")
# Each column costs a widget. Those further right follow the layout without being shown.
_MOST_COLUMNS_SHOWN = 200


class ColumnChooser(QDialog):
    """Shows a file's first rows under a role for each column. `options()` gives the answer."""

    def __init__(self, error: AmbiguousColumns, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose the columns")
        self._error = error
        self._roles = list(error.roles)

        self.role_boxes = [self._role_box(c) for c in range(min(len(self._roles), _MOST_COLUMNS_SHOWN))]
        self.preview = self._preview()
        self.layout_box = _choice(_LAYOUTS, error.wide, "How the table arranges its animals.")
        self.layout_box.setEnabled(not error.one_animal)
        self.problem_label = label(wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        open_button = buttons.addButton(QDialogButtonBox.StandardButton.Open)
        assert open_button is not None
        self.open_button = open_button

        form = QFormLayout()
        form.addRow("&Layout", self.layout_box)
        self.units = UnitFields(form, error.options.fps, error.options.scale, error.options.up)
        page = QVBoxLayout(self)
        page.addWidget(label(f"{error.path}\n{error.reason[:1].upper()}{error.reason[1:]}.", wrap=True))
        page.addWidget(self.preview, stretch=1)
        page.addLayout(form)
        page.addWidget(self.problem_label)
        page.addWidget(buttons)
        fit_on_screen(self, 960, 580)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.layout_box.currentIndexChanged.connect(self._layout_changed)
        self.units.fps.textChanged.connect(self._refresh)
        self.units.scale.textChanged.connect(self._refresh)
        self._layout_changed()

    def options(self) -> dict[str, Any]:
        """Keyword arguments for `read_tracks`."""
        wide = self.layout_box.currentData()
        # Roles by position would replace the animals' names in the headers with numbers.
        headers_suffice = wide and self._headers_name_groups() and tuple(self._roles) == self._error.roles
        given = self._error.options
        return {
            "columns": None
            if headers_suffice and not (given.by_position or given.by_header)
            else self._roles[:],
            "wide": wide,
            **self.units.options(),
        }

    def _role_box(self, column: int) -> QComboBox:
        names = {role: _ROLE_NAMES.get(role, role) for role in (SKIP, *ROLES)}
        box = _choice(names, SKIP, f"What column {column + 1} holds. vx, vy and vz are velocities.")
        box.setAccessibleName(f"Role of column {column + 1}")
        box.setProperty("column", column)
        box.currentIndexChanged.connect(self._role_changed)
        return box

    def _preview(self) -> QTableWidget:
        rows, columns = self._error.preview, len(self.role_boxes)
        table = QTableWidget(len(rows) + 1, columns)
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        table.setTabKeyNavigation(False)
        table.setToolTip("The first rows of the file. Choose a role above each column that is needed.")
        headers = self._error.headers[:columns]
        table.setHorizontalHeaderLabels([text[:40] or str(c + 1) for c, text in enumerate(headers)])
        table.setVerticalHeaderLabels(["Role", *(str(row + 1) for row in range(len(rows)))])
        for column, box in enumerate(self.role_boxes):
            table.setCellWidget(0, column, box)
            for row, cells in enumerate(rows, start=1):
                table.setItem(row, column, QTableWidgetItem(cells[column][:40]))
        table.resizeColumnsToContents()
        table.resizeRowToContents(0)
        return table

    def _headers_name_groups(self) -> bool:
        return any(self._error.headers) and self._error.roles.count("x") > 1

    def _layout_changed(self) -> None:
        self._roles = list(self._error.roles)
        wide = self.layout_box.currentData()
        if wide and self._headers_name_groups():
            self._roles = [
                SKIP if role == "id" or (wide, role) == ("xy", "z") else role for role in self._roles
            ]
        elif wide:
            self._roles = [role if role in _CLOCKS else "x" for role in self._roles]
            self._deal_axes()
        self._refresh()

    def _role_changed(self) -> None:
        box = self.sender()
        assert isinstance(box, QComboBox)
        column, role = box.property("column"), box.currentData()
        wide = self.layout_box.currentData() or ""
        regrouped = (self._roles[column] in list(wide)) != (role in list(wide))
        self._roles[column] = role
        if regrouped and not self._headers_name_groups():
            self._deal_axes()
        self._refresh()

    def _deal_axes(self) -> None:
        """Give x, y (and z) in turn to the coordinate columns of a wide table."""
        axes = cycle(self.layout_box.currentData())
        self._roles = [next(axes) if role in ("x", "y", "z") else role for role in self._roles]

    def _refresh(self) -> None:
        for box, role in zip(self.role_boxes, self._roles, strict=False):
            box.blockSignals(True)
            box.setCurrentIndex(box.findData(role))
            box.blockSignals(False)
        problem = self._problem()
        self.problem_label.setText(problem)
        self.open_button.setEnabled(not problem)

    def _problem(self) -> str:
        """What stands in the way of reading the file, or ""."""
        counts = Counter(role for role in self._roles if role != SKIP)
        wide = self.layout_box.currentData()
        if not (counts["x"] and counts["y"]) and not (counts["lon"] and counts["lat"]):
            return "Choose the columns that hold x and y, or longitude and latitude."
        if wide and len({counts[axis] for axis in wide}) > 1:
            return f"The columns do not divide into groups of {', '.join(wide)}: mark the time, or skip one."
        if not wide and (repeated := [role for role, count in counts.items() if count > 1]):
            return f"Only one column can be {_ROLE_NAMES.get(repeated[0], repeated[0])} in a long table."
        if not wide and not counts["id"] and not self._error.one_animal:
            return "Choose the column that says which animal a row belongs to."
        try:
            parse_options(**self.options())
        except ValueError as error:
            return f"Check the choices: {error}."
        return ""


def _choice(names: dict[Any, str], current: str | None, tip: str) -> QComboBox:
    box = QComboBox()
    for value, name in names.items():
        box.addItem(name, value)
    box.setCurrentIndex(list(names).index(current) if current in names else 0)
    box.setToolTip(tip)
    return box
