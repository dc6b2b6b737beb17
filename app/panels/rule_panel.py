"""The rule switch and its parameters: down the side of the window, or in a strip for presenting."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QAbstractButton, QBoxLayout, QCheckBox, QFrame, QWidget

from flockcore.base.checks import LARGEST_SEED
from flockcore.base.parameters import Parameter, Value
from flockcore.measures.measured_frame import ORDERS
from flockcore.models import MODELS, surroundings
from flockcore.models.rule import PULLS, Rule

from ..playback.changing import scene_values
from ..playback.side import Status
from ..view.colouring import COLOURINGS
from ..view.habitats import ANIMALS
from ..view.viewpoints import CAMERAS
from ..workspace.sides import BOTH, LEFT, RIGHT
from ..workspace.workspace import Workspace
from .kit.controls import Control, NumberControl, control_for
from .kit.widgets import (
    Choice,
    Fold,
    button,
    check_box,
    column,
    discard,
    holder,
    label,
    row,
    scrolling,
    signal,
    tab_in_layout_order,
    toggle,
)
from .provoke_controls import ProvokeControls

MAIN_RULES = ("metric", "topological", "mti")
TRIANGLE_RULES = MAIN_RULES[:2]
BORDER_NAMES = {"interior": "interior", "all": "all birds", "focal": "focal", "cut": "cut"}

_BORDER_TIP = (
    "Which birds are counted in the neighbour map and in γ, the strength of its pattern. Birds at the flock's edge "
    "have neighbours on one side only, which distorts both. Interior leaves them out, and is best for a few hundred "
    "birds or more. Focal counts the birds in the largest sphere that fits in the flock, as Makiguchi and Inoue do. "
    "Cut also ignores any neighbour outside that sphere."
)
_SEED = Parameter("seed", 1, "The same seed always gives the same flight.", (0, LARGEST_SEED), restart=True)


def birds_parameter(kind: type[Rule]) -> Parameter:
    text = f"The number of birds, up to {kind.largest_n:,} under this rule."
    slider = (10, min(kind.largest_n, 100_000))
    return Parameter(
        "n", kind.default_n, text, (2, kind.largest_n), slider=slider, restart=True, label="Birds"
    )


class RuleControls(QFrame):
    """Rebuilds its controls when the rule changes, and keeps them showing the frame's values."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.controls: dict[str, Control] = {}
        self.rule_buttons = {
            name: toggle(
                MODELS[name].title, MODELS[name].summary, partial(workspace.introduce_rule, name), "segment"
            )
            for name in MAIN_RULES
        }
        self._slot, self._body = column(), QWidget()
        self._slot.addWidget(self._body)
        self._built_for: object = None
        self._own: dict[str, Value] = {}  # the scene's values
        self._own_for: object = None

    def _add(self, parameter: Parameter, control: Control | None = None) -> Control:
        self.controls[parameter.name] = control = control or control_for(parameter)
        control.changed.connect(self._changed)
        control.refused.connect(self.workspace.refuse)
        control.held.connect(self.workspace.steering.grab)
        return control

    def _compact(self, parameters: Iterable[Parameter], widest: str = "0.0000") -> list[Control]:
        """Controls for a tight place, where their names are clipped and the window does not grow."""
        controls = [self._add(parameter) for parameter in parameters]
        for control in controls:
            control.setMinimumWidth(1)
            if isinstance(control, NumberControl):
                control.entry.setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 16)
        return controls

    def _changed(self, name: str, value: Value) -> None:
        if name == "seed":
            self.workspace.steering.restart(seed=value)
        else:
            self.workspace.steering.set({name: value})

    def _pulse_button(self) -> QAbstractButton:
        tip = "Lower the threshold to 0.02 for 20 steps. A flock that has packed tightly at threshold 1 bursts apart. (P)"
        return button("Pulse", tip, self.workspace.steering.pulse)

    def _build(self, status: Status) -> QBoxLayout:
        raise NotImplementedError

    def follow(self, status: Status) -> None:
        frame = status.frame
        if (key := (frame.model or status.source, frame.space.dimensions)) != self._built_for:
            self._built_for, self.controls = key, {}
            old, self._body = self._body, holder(self._build(status))
            self._slot.replaceWidget(old, self._body)
            discard(old)
            tab_in_layout_order(self)
        if not self.workspace.settled:
            return  # The frame does not yet show what the user has just asked for.
        for name, each in self.rule_buttons.items():
            each.setChecked(name == frame.model)
        for name in self.controls.keys() & set(surroundings.NAMES):
            # The old roost is only for the scenes and files that have it.
            offered = name != "roost" or frame.values[name] or self._own.get(name)
            self.controls[name].setVisible(bool(offered) and surroundings.in_use(name, frame.values))
        if origin := status.origin:
            values = {**frame.values, "n": len(frame.positions), "seed": frame.seed}
            if (own_for := (origin, frame.model, origin.schedule and frame.step)) != self._own_for:
                self._own_for, self._own = own_for, scene_values(origin, frame)
            for name, control in self.controls.items():
                control.show_against(values[name], self._own[name])


class RulePanel(RuleControls):
    triangle_wanted = signal()
    editor_wanted = signal()
    provoked = signal(str)  # a kind of provocation, for the canvas to aim

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setObjectName("side")
        self.setMinimumWidth(246)
        self._heading, self._summary = label("Rule", "heading"), label("", "muted", wrap=True)
        self._others = {name: kind.title for name, kind in MODELS.items() if name not in MAIN_RULES}
        self._own_rules: dict[str, str] = {}
        self.provoking: ProvokeControls | None = None
        self._opened: dict[str, bool] = {}  # by title, so that a fold stays open when it is made again
        tip = "Switch to another published rule, or to one that you have written. The same birds fly on."
        self.more_models = Choice(tip, self._others, workspace.steering.switch)
        self.more_models.setPlaceholderText("More models")
        self.more_models.setCurrentIndex(-1)
        tip = "Read this rule as a short Python program, and change it while the birds fly. (Ctrl+R)"
        self.edit = button("Edit this rule", tip, self.editor_wanted.emit, "segment")
        tip = "Take back the last thing you did to the flock. (Ctrl+Z)"
        self.undo = button("Undo", tip, workspace.steering.undo, "segment")
        self.undo.hide()  # until there is something to undo
        tip = "Go back to the scene's own rule and values, which the ticks on the sliders mark. (0)"
        self.reset = button("Reset", tip, workspace.steering.reset, "segment")
        tip = "Fly the same birds twice, side by side, and change one side. Click again to keep the chosen side. (S)"
        self.compare = toggle("Compare", tip, workspace.sides.toggle_comparing, "segment")
        more = row(self.more_models, self.edit, spacing=2, grow=self.more_models)
        top = self._heading, row(*self.rule_buttons.values(), spacing=2), more, self._summary
        content = column(*top, self._slot, self._view_fold(), None, margin=9, spacing=7)
        bottom = row(self.undo, self.reset, self.compare, margin=9, spacing=2)
        self.setLayout(column(scrolling(holder(content)), bottom, spacing=0))

    def _fold(self, title: str, tip: str, *items: QWidget | QBoxLayout) -> Fold:
        fold = Fold(title, tip, column(*items), self._opened.get(title, False))
        fold.heading.toggled.connect(lambda opened: self._opened.update({title: opened}))
        return fold

    def _view_fold(self) -> Fold:
        """Each of its controls sets one field of the view, and shows that field when anything else sets it."""
        display, rows = self.workspace.display, []

        def bind(field: str, show_value: Callable[[Any], None]) -> None:
            show_value(getattr(display.view, field))
            display.changed.connect(lambda: show_value(getattr(display.view, field)))

        def choice(text: str, field: str, items: Mapping[Any, str], tip: str) -> Choice:
            made = Choice(tip, items, lambda value: display.show(**{field: value}))
            made.setFixedWidth(112)
            made.setAccessibleName(text)
            bind(field, made.select)
            rows.append(row(label(text), None, made))
            return made

        def box(field: str, tip: str) -> QCheckBox:
            made = check_box(field.capitalize(), tip, lambda on: display.show(None, **{field: on}))
            bind(field, made.setChecked)
            return made

        tip = "Fly along with the flock, watch from the ground, look down on its path, or see everything. (Q)"
        self.camera = choice("Camera", "camera", CAMERAS, tip)
        choice("Colour by", "colour", COLOURINGS, "What a bird's colour shows. (C)")
        ranks = {order: "nearest" if order == 1 else f"number {order}" for order in range(1, ORDERS + 1)}
        choice("Map neighbour", "order", ranks, "Which neighbour the map shows, counted from the nearest.")
        choice("Border", "border", BORDER_NAMES, _BORDER_TIP)
        tip = "Which animal is drawn, and in what scenery. For real tracks, Flockview begins with a guess."
        self.animal = choice("Draw as", "animal", {name: each.title for name, each in ANIMALS.items()}, tip)
        tip = "When you look inside a bird, an arrow shows each part of the rule. Show them all, or only one."
        self.pull = choice("Pulls", "pull", {name: name for name in ("all", *PULLS)}, tip)
        tip = "Show how each bird's velocity differs from the flock's average, for up to 1,000 birds. (A)"
        boxes = box("arrows", tip), box("trails", "Draw the last second of the path of up to 400 birds. (T)")
        tip = "How the flock is shown. None of this changes the flight."
        return self._fold("View", tip, *rows, row(*boxes))

    def _build(self, status: Status) -> QBoxLayout:
        model, self.provoking = status.frame.model, None
        if model is None:
            self._summary.setText("Choose a rule, and it flies these animals on from where they are now.")
            notes = [label(note, "muted", wrap=True, clipped=True) for note in status.source.notes]
            return column(label("How the file was read", "heading"), *notes)
        kind = MODELS[model]
        self._summary.setText(kind.summary)
        main: list[QWidget | QBoxLayout] = [self._add(each) for each in kind.own_parameters if each.main]
        if kind.pulse:
            tip = "A flock explodes only once. This opens the Explosion scene, where a new flock packs and bursts."
            again = button("New explosion", tip, partial(self.workspace.open, "explosion"))
            main.append(row(self._pulse_button(), again))
        more: list[QWidget] = [self._add(each) for each in kind.own_parameters if not each.main]
        tip = "Give the rule the values of its paper. Wheeling and the hawk stay as they are."
        more.append(button("The paper's defaults", tip, self.workspace.steering.reset_to_paper))
        flock = self._add(birds_parameter(kind)), self._add(_SEED, NumberControl(_SEED, with_slider=False))
        if model in TRIANGLE_RULES:
            tip = "See how each mix of cohesion, alignment and separation flies, and try one with a click."
            more.insert(0, button("Triangle of weights…", tip, self.triangle_wanted.emit))
        tip = "The number of birds, the seed of their random numbers, and the rule's other parameters."
        folds = [self._fold("More settings", tip, *flock, *more)]
        self.provoking = ProvokeControls(self.workspace, self.provoked.emit)
        note = label("These are our additions to the papers' rules.", "muted", wrap=True)
        if status.frame.space.dimensions == 3:
            ours = [self._add(each) for each in surroundings.PARAMETERS]
            tip = "Let the flock circle over a roost (wheeling), send a hawk, startle it, or put a pillar in its way."
            folds.append(self._fold("Wheeling and hawk", tip, note, self.provoking, *ours))
        else:
            tip = "Startle the flock, turn a few of its birds, or put a pillar in its way."
            folds.append(self._fold("Provoke", tip, note, self.provoking))
        return column(*main, *folds)

    def follow(self, status: Status) -> None:
        super().follow(status)
        workspace, heading = self.workspace, "Rule" if status.frame.model else "Fly on from here"
        sides = {LEFT: "left side", RIGHT: "right side", BOTH: "both sides"}[workspace.sides.places]
        self._heading.setText(f"{heading}: {sides}" if workspace.sides.comparing else heading)
        if self.provoking:
            self.provoking.follow(status.frame.space.dimensions)
        self.compare.setChecked(workspace.sides.comparing)
        self.undo.setVisible(bool(workspace.steering.undo_labels[0]))
        if workspace.editing.own_rules != self._own_rules:
            self._own_rules = dict(workspace.editing.own_rules)
            self.more_models.fill(self._others | {model: title for title, model in self._own_rules.items()})
        if self.workspace.settled:
            self.more_models.select(status.frame.model)


class RuleStrip(RuleControls):
    """The main rules and the first few sliders, in a row under the flock in presenter mode."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setObjectName("strip")
        rules = row(*self.rule_buttons.values(), spacing=2)
        self.setLayout(row(rules, self._slot, margin=10, spacing=24, grow=self._slot))

    def _build(self, status: Status) -> QBoxLayout:
        model = status.frame.model
        declared = MODELS[model].own_parameters if model else ()
        main = self._compact([each for each in declared if each.main][:4])
        return row(*main, *([self._pulse_button()] if model and MODELS[model].pulse else []), spacing=20)
