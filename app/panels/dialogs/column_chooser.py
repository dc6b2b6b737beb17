"""The dialog that asks what the columns of a track file hold, or which of its flocks to open."""

from collections import Counter
from functools import partial
from itertools import cycle
from textwrap import shorten
from typing import Any

from PyQt6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from flockcore.base.errors import UserError
from flockcore.tracks import AmbiguousColumns
from flockcore.tracks.options import ALL, ROLES, SKIP, parse_options
from flockcore.tracks.tables.names import meanings
from flockcore.tracks.tables.questions import SeveralFlocks

from ..kit.widgets import Choice, column, fit_on_screen, label, row
from .track_picture import TrackPicture
from .track_units import UnitFields

_SPELLED_OUT = {SKIP: "skip", "id": "animal id", "t": "time", "lon": "longitude", "lat": "latitude"}
_ROLE_NAMES = {role: _SPELLED_OUT.get(role, role) for role in (SKIP, *ROLES)}
_LAYOUTS = {
    None: "Long: a row for each animal at each time",
    "xy": "Wide: a row per frame, with x, y for each animal",
    "xyz": "Wide: a row per frame, with x, y, z for each animal",
}
_CLOCKS = ("t", "frame")
# Each column costs a widget. Those further right follow the layout without being shown.
_MOST_COLUMNS_SHOWN = 200
_MOST_FLOCKS_SHOWN = 2000


class ColumnChooser(QDialog):
    """Shows a file's first rows under a role for each column, or else the flocks that it holds.

    A picture shows what the present choices give, and `options()` is the answer.
    """

    def __init__(self, error: AmbiguousColumns, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        several = error if isinstance(error, SeveralFlocks) else None
        self.setWindowTitle("Choose the flock" if several else "Choose the columns")
        self._error, self._several = error, several
        self._roles = list(error.roles)
        given = error.options
        several_x = sum(known.role == "x" for known in meanings(list(error.headers))) > 1
        self._headers_name_groups = several_x and error.roles.count("x") > 1

        self.role_boxes = [self._role_box(c) for c in range(min(len(self._roles), _MOST_COLUMNS_SHOWN))]
        self.layout_box = Choice("How the table arranges its animals.", _LAYOUTS)
        self.layout_box.select(error.wide)
        self.layout_box.setEnabled(not error.one_animal)
        self.flock_box = Choice("Which of the file's flocks to open.", _flocks(several))
        self.where = QLineEdit("; ".join(f"{name}={value}" for name, value in given.where.items()))
        self.where.setPlaceholderText("every row")
        self.where.setToolTip(
            "Keep the rows of one arena or trial, as in trial=2. Put ; between two conditions."
        )
        self.picture = TrackPicture(error.path)
        self.problem_label = label("", "warning", wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        open_button = buttons.addButton(QDialogButtonBox.StandardButton.Open)
        assert open_button is not None
        self.open_button = open_button

        form = QFormLayout()
        if several:
            form.addRow(label(shorten(several.column or "Table", 30)), self.flock_box)
        else:
            form.addRow("&Layout", self.layout_box)
        form.addRow("Only &rows where", self.where)
        self.units = UnitFields(form, vars(given))
        page = QVBoxLayout(self)
        reason = shorten(error.reason[:1].upper() + error.reason[1:], 300)
        advice = "" if several else " The roles below are a guess: check them against the picture."
        page.addWidget(label(f"{error.path}\n{reason}.{advice}", wrap=True))
        if several:
            page.addLayout(row(column(form, None), self.picture, spacing=12), stretch=1)
        else:
            self.preview = self._preview()
            self.picture.setFixedWidth(self.picture.minimumWidth())
            page.addLayout(row(column(self.preview, form), self.picture, spacing=12), stretch=1)
        page.addWidget(self.problem_label)
        page.addWidget(buttons)
        fit_on_screen(self, *((640, 420) if several else (1100, 600)))

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.layout_box.currentIndexChanged.connect(self._layout_changed)
        for box in (self.flock_box, self.units.up):
            box.currentIndexChanged.connect(self._refresh)
        for field in (self.where, self.units.fps, self.units.scale, self.units.box):
            field.textChanged.connect(self._refresh)
        if given.wide or self._headers_name_groups:
            self._layout_changed()
        self._refresh()

    def options(self) -> dict[str, Any]:
        """Keyword arguments for `read_tracks`."""
        given, several = self._error.options, self._several
        where = dict(parse_options(where=[part.strip() for part in self.where.text().split(";")]).where)
        options = {"table": self._error.within or given.table, "where": where, **self.units.options()}
        if several and several.column is None:
            options["table"] = several.table(self.flock_box.currentData())
        elif several and several.column:
            where[several.column] = self.flock_box.currentData()
        if several:
            return options | {"columns": given.by_position or given.by_header, "wide": given.wide}
        wide = self.layout_box.currentData()
        # Roles by position would replace the animals' names in the headers with numbers.
        headers_suffice = wide and self._headers_name_groups and tuple(self._roles) == self._error.roles
        by_name = headers_suffice and not (given.by_position or given.by_header)
        return options | {"columns": None if by_name else self._roles[:], "wide": wide}

    def _role_box(self, column: int) -> Choice:
        tip = f"What column {column + 1} holds. vx, vy and vz are velocities."
        box = Choice(tip, _ROLE_NAMES, partial(self._role_changed, column))
        box.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        box.setAccessibleName(f"Role of column {column + 1}")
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
        table.setVerticalHeaderLabels(["Role", *(str(line + 1) for line in range(len(rows)))])
        for at, box in enumerate(self.role_boxes):
            table.setCellWidget(0, at, box)
            for line, cells in enumerate(rows, start=1):
                table.setItem(line, at, QTableWidgetItem(cells[at][:40]))
        table.resizeColumnsToContents()
        table.resizeRowToContents(0)
        return table

    def _layout_changed(self) -> None:
        self._roles = list(self._error.roles)
        wide = self.layout_box.currentData()
        if wide and self._headers_name_groups:
            unused = ("id", "z") if wide == "xy" else ("id",)
            self._roles = [SKIP if role in unused else role for role in self._roles]
        elif wide:
            self._roles = [role if role in _CLOCKS else "x" for role in self._roles]
            self._assign_axes()
        elif self._error.wide:  # A long table has each role once.
            self._roles = [SKIP if role in self._roles[:at] else role for at, role in enumerate(self._roles)]
        self._refresh()

    def _role_changed(self, column: int, role: str) -> None:
        wide = self.layout_box.currentData() or ""
        regrouped = (self._roles[column] in list(wide)) != (role in list(wide))
        self._roles[column] = role
        if regrouped and not self._headers_name_groups:
            self._assign_axes()
        self._refresh()

    def _assign_axes(self) -> None:
        """Give x, y (and z) in turn to the coordinate columns of a wide table."""
        axes = cycle(self.layout_box.currentData())
        self._roles = [next(axes) if role in ("x", "y", "z") else role for role in self._roles]

    def _refresh(self) -> None:
        for box, role in zip(self.role_boxes, self._roles, strict=False):
            box.select(role)
        problem = self._problem()
        self.problem_label.setText(problem)
        self.open_button.setEnabled(not problem)
        self.picture.try_out(None if problem else self.options())

    def _problem(self) -> str:
        """What stands in the way of reading the file, or ""."""
        if not self._several and (problem := self._role_problem()):
            return problem
        try:
            parse_options(**self.options())
        except UserError as error:
            return f"Check the choices: {error}."
        return ""

    def _role_problem(self) -> str:
        counts = Counter(role for role in self._roles if role != SKIP)
        wide = self.layout_box.currentData()
        if not (counts["x"] and counts["y"]) and not (counts["lon"] and counts["lat"]):
            return "Choose the columns that hold x and y, or longitude and latitude."
        if wide and len({counts[axis] for axis in wide}) > 1:
            return f"The columns do not divide into groups of {', '.join(wide)}: mark the time, or skip one."
        if not wide and (repeated := [role for role, count in counts.items() if count > 1]):
            return f"Only one column can be {_ROLE_NAMES[repeated[0]]} in a long table."
        # Where no column looks like an id, the order of the rows may tell the animals apart.
        if not wide and not counts["id"] and "id" in self._error.roles and not self._error.one_animal:
            return "Choose the column that says which animal a row belongs to."
        return ""


def _flocks(several: SeveralFlocks | None) -> dict[str, str]:
    if several is None:
        return {}
    together = {ALL: "all together, as one flock"} if several.column else {}
    return {value: value[:80] for value in several.values[:_MOST_FLOCKS_SHOWN]} | together
