"""Shows the text of the rules that a file wants to run, and asks whether it may."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QTabWidget, QWidget

from ...workspace.rules.trust import Question
from ...workspace.workspace import Workspace
from ..kit.widgets import button, column, fit_on_screen, label, row
from .code_view import CodeView

WARNING = (
    "A rule is a program, and can do anything that you can on this computer. Run it only if you trust it."
)


class TrustDialog(QDialog):
    def __init__(self, workspace: Workspace, question: Question, parent: QWidget) -> None:
        super().__init__(parent)
        self.question, self.texts = question, QTabWidget()
        self.setWindowTitle("Run this rule?")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.texts.setTabBarAutoHide(True)
        self.texts.setDocumentMode(True)
        for number, source in enumerate(question.sources, 1):
            view = CodeView(workspace.theme)
            view.setPlainText(source.text)
            view.setReadOnly(True)
            self.texts.addTab(view, source.label.replace("&", "&&") if source.path else f"Rule {number}")
        count = len(question.sources)
        self.run = button(f"Run all {count}" if count > 1 else "Run it", "Run the code shown.", self.accept)
        self.refuse = button("Do not run", "Nothing is run, and the flock stays as it is.", self.reject)
        words = label(question.reason, wrap=True), label(WARNING, "warning", wrap=True)
        self.setLayout(column(*words, self.texts, row(None, self.refuse, self.run), margin=12, spacing=8))
        self.refuse.setFocus()
        self.finished.connect(lambda code: workspace.trust.answer(question, bool(code)))
        fit_on_screen(self, 880, 560)
