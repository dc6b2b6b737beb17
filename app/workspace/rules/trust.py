"""Asking the user before a rule that came from a file is run."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from flockcore.base.errors import UserError
from flockcore.base.files import Progress
from flockcore.models.python_rules.loading import read_source, trust_source
from flockcore.models.python_rules.running import RuleSource

from ..loader import Load, Loader


class AgreedRule(BaseModel):
    """A rule that the user let run, as the last set-up keeps it. It needs no new question unless its file changes."""

    model: str
    text: str
    path: Path | None = None
    file_text: str | None = None  # what the file held, since the text may have had edits that were not saved

    def read_file(self) -> RuleSource | None:
        try:
            return read_source(self.path) if self.path else None
        except UserError:
            return None

    def changed_file(self) -> RuleSource | None:
        now = self.read_file()
        return now if now and now.text != (self.file_text or self.text) else None


class Question(NamedTuple):
    reason: str  # a sentence that says what wants to run the rules
    sources: Sequence[RuleSource]
    then: Callable[[], object]  # once the user has agreed, and they have run


class Trust:
    def __init__(self, loader: Loader) -> None:
        self._loader = loader
        self.question: Question | None = None  # The window shows it until it is answered.

    def ask(self, reason: str, sources: Sequence[RuleSource], then: Callable[[], object]) -> None:
        self.question = Question(reason, sources, then)

    def answer(self, question: Question, agreed: bool) -> None:
        if self.question is question:
            self.question = None
        if agreed:
            self.run(question.sources, question.then)

    def run(self, sources: Sequence[RuleSource], then: Callable[[], object]) -> None:
        """Run texts that the user has agreed to. That is done in the background, since one may never end."""

        def work(_: Progress) -> None:
            for source in sources:
                trust_source(source)

        def done(_: None) -> None:
            then()

        self._loader.ask(lambda: self._loader.start(Load("Reading the rule", work, done)))
