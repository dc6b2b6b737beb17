"""The text in the rule editor: where it comes from, how it reaches the birds, and where it is saved.

The text follows the rule that is flying, whether or not the editor is open, unless it holds changes that
are not flying yet. Whatever is typed is kept as a draft, so replacing the text never loses it.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from time import monotonic

from flockcore.base.errors import UserError
from flockcore.base.files import write_text
from flockcore.models import MODELS, source_of
from flockcore.models.python_rules.loading import KNOWN, load_source, read_source, rules_named_in
from flockcore.models.python_rules.running import RuleError, RuleSource, stop_rules
from flockcore.scenes.scene import LessonStep, Scene
from flockcore.scenes.scene_files import model_scene

from ...playback.jobs import STUCK_SECONDS
from ...playback.player import Edit, Player
from ...playback.rule_versions import edit_rule, fly_beside
from ..display import Display
from ..loader import Load, Loader
from ..sides import RIGHT, Sides
from ..steering import Steering
from .drafts import drafts, keep_draft, new_draft
from .trust import AgreedRule

WATCH_SECONDS = 0.15


class RuleEditing:
    def __init__(
        self,
        player: Player,
        loader: Loader,
        sides: Sides,
        display: Display,
        steering: Steering,
        open_scene: Callable[[Scene], None],
    ) -> None:
        self._player, self._loader, self._sides = player, loader, sides
        self._display, self._steering, self._open_scene = display, steering, open_scene
        self.text, self.note = "", ""
        self.path: Path | None = None
        self.mistake: RuleError | None = None
        self.own_rules: dict[str, str] = {}  # by title, the version of each user's rule that flew last
        self.on_disk: dict[Path, str] = {}  # what each rule file held when it was last read or saved
        self._files: dict[str, Path] = {}  # by model, the files that texts were saved to after they ran
        self._versions: list[str] = []  # the models that this text has been, the original first
        self._flying: str | None = None
        self._flying_text = ""
        self._left_behind = False  # whether the flock has gone on to another rule, while the text stayed
        self._shown_before = False
        self._draft: Path | None = None
        self._step: LessonStep | None = None
        self._source: object = None  # the flight that was on screen at the last poll
        self._seen, self._looked_at = "", 0.0

    @property
    def applied(self) -> bool:
        """Whether the text is that of the rule in flight."""
        return self.text == self._flying_text and self._flying in self._versions

    @property
    def name(self) -> str:
        """What the text is called: after its file, or else after its rule."""
        model = self._versions[-1] if self._versions else "rule"
        return self.path.stem if self.path else model.partition("@")[0]

    @property
    def saved(self) -> bool:
        return self.path is not None and self.on_disk.get(self.path) == self.text

    def file_of(self, model: str) -> Path | None:
        return self._files.get(model) or (KNOWN[model].source.path if model in KNOWN else None)

    def agreed_rules(self, text: str) -> list[AgreedRule]:
        """Those of the rules named in a text that the user has let run."""
        files = {kind: self.file_of(kind.name) for kind in rules_named_in(text) if kind.can_run()}
        return [
            AgreedRule(
                model=kind.name, text=kind.source.text, path=path, file_text=self.on_disk.get(path or Path())
            )
            for kind, path in files.items()
        ]

    def take_up(self, rules: list[AgreedRule]) -> None:
        """Tie the rules of the last run to their files. A file that has changed since is then picked up."""
        for rule in rules:
            if rule.path and rule.read_file():
                self._files[rule.model], self.on_disk[rule.path] = rule.path, rule.file_text or rule.text

    def show(self) -> None:
        """Open the editor on the rule that is flying."""

        def request() -> None:
            self._follow()
            if not self.text or self._left_behind:
                self._take_flying()
            if not (self._draft or self._shown_before) and drafts():
                self.note = f"{self.note} Texts that you did not save last time are under Drafts.".strip()
            self._shown_before = True
            self._display.show_editor(True)

        self._loader.ask(request, values={})

    def write(self, text: str) -> None:
        """Take the text as the user has just changed it."""
        self.text, self._draft = text, self._draft or new_draft(self.name)
        kept = keep_draft(self._draft, text)
        self.note = "" if kept else "No draft can be kept on this computer, so save the rule before you quit."

    def _replace(self, text: str, note: str = "") -> None:
        if text != self.text:
            self.text, self._draft, self.mistake = text, None, None
        self.note = note

    def begin(self, source: RuleSource, original: str | None = None, note: str = "") -> None:
        """Start on another text, which is not run. It is an edit of the model `original`, if one is given."""
        self._replace(source.text, note)
        self.path, self._versions, self._left_behind = source.path, [original] if original else [], False
        if source.path:
            self.on_disk.setdefault(source.path, source.text)

    def open_draft(self, path: Path) -> None:
        self._loader.act(lambda: self.begin(RuleSource(read_source(path).text)))

    def _take_flying(self) -> None:
        model, status = self._flying, self._sides.status
        if model and (source := source_of(model)):
            copy = "" if model in KNOWN else "This is a copy to change. The built-in rule stays as it is."
            self.begin(RuleSource(source.text, self.file_of(model)), model, copy)
        else:
            start = "vicsek" if status and status.frame.space.dimensions == 2 else "topological"
            note = f"What is flying has no form in Python, so this is the {start} rule to start from."
            self.begin(source_of(start) or RuleSource(""), None, note)

    def _follow(self) -> None:
        status = self._sides.status
        if not status or (model := status.last.model) == self._flying:
            return
        changed = bool(self.mistake) or (self._draft is not None and not self.applied)
        source = source_of(model) if model else None
        self._flying, self._flying_text = model, source.text if source else ""
        if model in KNOWN and KNOWN[model].can_run():
            self.own_rules[KNOWN[model].title] = model
        self._left_behind = model not in self._versions
        if model in self._versions and source:
            if not changed and source.text != self.text:
                self._replace(source.text)
        elif not (changed and self._display.editing) or (model in KNOWN and self.file_of(model)):
            self._take_flying()

    def poll(self) -> None:
        if self._player.settled and not self._loader.busy:
            self._follow()
            self._follow_lesson()
        if self.path and monotonic() - self._looked_at > WATCH_SECONDS:
            self._looked_at = monotonic()
            with suppress(UserError):  # An editor that saves by renaming leaves no file for a moment.
                self._watch(self.path)

    def _follow_lesson(self) -> None:
        lesson, status = self._display.lesson, self._sides.status
        earlier_source, self._source = self._source, status and status.source
        if (step := lesson.steps[self._display.lesson_step] if lesson else None) is self._step:
            return
        before, self._step = self._step, step
        if step and before and before.ask and step.edit and step.edit == before.edit:
            return  # The answer leaves what the class typed during the question.
        if step and isinstance(step.edit, str):
            self.begin(RuleSource(step.edit), self._flying)
            self._display.show_editor(True)
        elif step:
            if step.edit and self._flying and self._flying in self._versions:
                self._versions = [self._flying]  # The class compares its changes with this version.
            self.show() if step.edit else self._display.show_editor(False)
        elif before and before.edit and self._source is not earlier_source and not self.path:
            self._display.show_editor(False)  # Another flock has replaced the lesson that opened the editor.

    def _watch(self, path: Path) -> None:
        """A new text is taken once it has been seen twice, so that a half-written file is not run."""
        before, self._seen = self._seen, read_source(path).text
        if before == self._seen != self.on_disk[path] and before.strip():
            stop_rules(after=STUCK_SECONDS)
            self._loader.ask(partial(self._read_again, path, before), gesture=path)

    def _read_again(self, path: Path, text: str) -> None:
        self._follow()  # The user may have chosen another rule meanwhile, which the file must not displace.
        if path == self.path and text != self.on_disk[path]:
            unsaved = " What you had typed here is under Drafts." if self._draft and not self.saved else ""
            self.on_disk[path] = text
            self._replace(text)
            self.apply(note=f"{path.name} has changed, and was read again.{unsaved}")

    def apply(self, beside: bool = False, note: str = "") -> None:
        """Run the text and give it to the chosen birds; or, with `beside`, to a copy of them on the right."""
        text, path = self.text, self.path

        def done(model: str) -> None:
            self.mistake, self.note, status = None, note, self._sides.status
            flying, kind = status and status.frame.model, KNOWN[model]
            related = (kind.declaration.name, kind.declaration.options.like)
            same_rule = flying and flying.partition("@")[0] in related
            is_edit = same_rule or flying in self._versions
            first_run_of_file = path and not (self._versions or is_edit or beside)
            self._versions = self._versions or ([flying] if flying and is_edit else [])
            self._versions.append(model)
            if status is None or first_run_of_file:
                self._open_scene(model_scene(model))
            elif not is_edit:
                if beside:
                    self._sides.split()
                self._steering.switch(model)
            elif beside:
                split = partial(
                    fly_beside, place=self._sides.places[0], original=self._versions[0], edited=model
                )
                self._player.edit(Edit("the comparison with the original", split))
                self._sides.choose(RIGHT)
            else:
                self._steering.edit(f"the edit of {kind.title}", partial(edit_rule, model=model))
            if flying and same_rule and kind.default_n != MODELS[flying].default_n:
                self.note = "The flock keeps its size. To change the number of birds, use the Birds slider."
            if status and status.waiting:  # A mistake had stopped the flight.
                self._player.play(True)

        stop_rules(after=STUCK_SECONDS)
        load = Load("Reading the rule", lambda _: load_source(text, path), done)
        self._loader.ask(lambda: self._loader.start(load))

    def show_mistake(self, mistake: RuleError) -> None:
        """Open the editor at a mistake. Typing that has gone on since in the same rule is left as it is."""
        known = [model for model, kind in list(KNOWN.items()) if kind.source.text == mistake.source.text]
        ours = mistake.source.text == self.text or any(model in self._versions for model in known)
        if not ours:
            self.begin(mistake.source, known[0] if known else None)
        elif self._draft is None:
            self._replace(mistake.source.text)
        self.mistake = mistake
        self._display.show_editor(True)

    def save(self, path: Path) -> None:
        """Saving runs nothing. From now on, changes that another editor makes to the file are picked up."""
        write_text(path, self.text)
        self.path, self.on_disk[path], self.note = path, self.text, f"Saved {path}."
        self._files |= {model: path for model in self._versions if model in KNOWN}
        if self._draft:
            with suppress(OSError):
                self._draft.unlink()
