"""The window that reruns the papers."""

from functools import partial
from pathlib import Path

from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView

from flockcore.base.files import write_text
from flockcore.experiments.claims.reproducing import PAPERS, Reproduction, reproduce
from flockcore.experiments.claims.verdicts import COLUMNS, NOT_REPRODUCED

from .table import ResultTable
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
        self.table = ResultTable("Claims", "The claims so far.", _SHOWN, ROW_HEIGHT)
        self.table.headings.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for name, width in _WIDTHS.items():
            self.table.setColumnWidth(_SHOWN.index(name), width)
        self.display.addWidget(self.table, 2)
        self.plots.setMaximumHeight(170)
        tip = "Save every table and figure as one web page."
        self.report_button = self.add_saver("Save report…", tip, {".html": "Web page"}, _write_report)

    def experiment(self) -> Experiment:
        return partial(reproduce, self.paper.currentData())

    def presented(self, result: Reproduction | None) -> None:
        claims = [
            dict(zip(COLUMNS, claim.cells(), strict=True), Section=finding.section.title)
            for finding in (result.findings if result else ())
            for claim in finding.claims
        ]
        lines = self.table.fill([[claim[name] for name in _SHOWN] for claim in claims])
        for claim, cells in zip(claims, lines, strict=True):
            for cell in cells:
                cell.setToolTip(f"{claim['Section']}. Band: {claim['Band']}. Trials: {claim['Trials']}.")
                if cell.text() == NOT_REPRODUCED:
                    cell.setForeground(QColor(self.workspace.theme.warning))


def _write_report(result: Reproduction, path: Path) -> None:
    from ...exports.report import html_report  # Matplotlib is slow to import

    write_text(path, html_report(result))
