"""The window that reruns the papers."""

from functools import partial
from pathlib import Path

from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from flockcore.base.files import write_text
from flockcore.experiments.claims.reproducing import PAPERS, Reproduction, reproduce
from flockcore.experiments.claims.verdicts import COLUMNS, NOT_REPRODUCED

from ..kit.widgets import button
from .window import Experiment, LabWindow

# The band and the number of trials go in each row's tooltip, which leaves room for the claim.
_SHOWN = ("Claim", "Reading", "Paper", "Ours", "Verdict")
ROW_HEIGHT = 42  # two lines
_WIDTHS = {"Reading": 100, "Paper": 90, "Ours": 120, "Verdict": 115}


class ReproduceWindow(LabWindow):
    title, file_stem = "Reproduce the papers", "reproduction"
    purpose = "Measure each claim of the papers again, and judge it against a fixed tolerance."

    def build(self) -> None:
        names = {None: "All five"} | {name: name.capitalize().replace("Mti", "MTI") for name in PAPERS}
        tips = {name: f"{paper.authors}: {paper.title}" for name, paper in PAPERS.items()}
        self.paper = self.form.choice("Paper", "Whose claims to test.", names, tips)
        self.form.options(reproduce, "quick")
        self.form.controls["quick"].setChecked(True)  # A full run takes a quarter of an hour.
        self.table = table = QTableWidget(0, len(_SHOWN))
        table.setToolTip("The claims so far.")
        table.setAccessibleName("Claims")
        table.setHorizontalHeaderLabels(_SHOWN)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setTabKeyNavigation(False)
        across, down = table.horizontalHeader(), table.verticalHeader()
        assert across is not None and down is not None
        across.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        down.setDefaultSectionSize(ROW_HEIGHT)
        down.hide()
        for name, width in _WIDTHS.items():
            table.setColumnWidth(_SHOWN.index(name), width)
        self.display.addWidget(table, 2)
        self.plots.setMaximumHeight(170)
        self.report_button = button(
            "Save report…",
            "Save every table and figure as one web page.",
            lambda: self.save({".html": "Web page"}, _write_report),
        )
        self.actions_row.addWidget(self.report_button)

    def savers(self) -> list[QWidget]:
        return [*super().savers(), self.report_button]

    def experiment(self) -> Experiment:
        return partial(reproduce, self.paper.currentData())

    def presented(self, result: Reproduction | None) -> None:
        rows = [(each, claim) for each in (result.findings if result else ()) for claim in each.claims]
        self.table.setRowCount(len(rows))
        for row, (finding, claim) in enumerate(rows):
            cells = dict(zip(COLUMNS, claim.cells(), strict=True))
            tip = f"{finding.section.title}. Band: {cells['Band']}. Trials: {cells['Trials']}."
            for column, name in enumerate(_SHOWN):
                item = QTableWidgetItem(cells[name])
                item.setToolTip(tip)
                if cells[name] == NOT_REPRODUCED:
                    item.setForeground(QColor(self.host.theme.warning))
                self.table.setItem(row, column, item)


def _write_report(path: Path, result: Reproduction) -> None:
    from ...exports.report import html_report  # Matplotlib is slow to import

    write_text(path, html_report(result))
