"""A table of results, which can be read but not edited."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QTableWidget, QTableWidgetItem


class ResultTable(QTableWidget):
    def __init__(self, name: str, tip: str, headings: Sequence[str], row_height: int = 21) -> None:
        super().__init__(0, len(headings))
        self.setAccessibleName(name)
        self.setToolTip(tip)
        self.setHorizontalHeaderLabels(headings)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        across, down = self.horizontalHeader(), self.verticalHeader()
        assert across is not None and down is not None
        self.headings = across
        down.setMinimumSectionSize(row_height)
        down.setDefaultSectionSize(row_height)
        down.hide()

    def fill(self, lines: Sequence[Sequence[str]]) -> list[list[QTableWidgetItem]]:
        """Show these lines of text, and return their cells."""
        self.setRowCount(len(lines))
        cells = [[QTableWidgetItem(text) for text in line] for line in lines]
        for row, line in enumerate(cells):
            for column, cell in enumerate(line):
                self.setItem(row, column, cell)
        return cells
