"""A scene in flight, with its history: it can be rewound, changed in the past, saved and resumed."""

import math
from array import array
from bisect import bisect_left, bisect_right, insort
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import asdict, replace
from operator import attrgetter
from typing import Self

import numpy as np

from ..base.errors import UserError
from ..base.files import Progress, no_progress
from ..base.frame import Frame
from ..base.parameters import Values
from ..base.provenance import Provenance
from ..measures.events import Detectors
from ..measures.motion import angle_between
from ..measures.sampling import SAMPLES_PER_SECOND, Sample, take_sample
from ..measures.turns import LONGEST_TURN
from ..measures.waves import LEAD
from ..models import model_named
from ..models.provocations import Provocation
from ..models.python_rules.running import RuleError
from ..scenes.describing import scene_provenance
from ..scenes.scene import Scene
from .clock import is_sampled, next_sampled, sample_number
from .flock import Flock
from .handover import hand_over
from .history import Recording
from .provoking import provoke
from .scheduled_flock import Change, ScheduledFlock
from .source import Mark, Source
from .turning import kept_of, with_wave, witnessed

HISTORY_BYTES = 512 * 2**20
# Counted against the cap for each frame, for its bookkeeping and for what a window measures on it.
FRAME_OVERHEAD = 16 * 2**10
# In birds times steps: how far a seek may fly from a stored frame, and how much is flown between calls of `interrupt`.
# A step of a few birds costs as much as one of SMALL_FLOCK.
REACH, BATCH, SMALL_FLOCK = 20_000_000, 50_000, 500
SETTLING_STEPS = 50

# The detectors are copied every so many samples, so that an undo or a branch need not feed them the whole flight again.
CHECKPOINT_SAMPLES, MOST_CHECKPOINTS = 200, 60

_TURN_SAMPLES = round((LEAD + LONGEST_TURN + 2) * SAMPLES_PER_SECOND)
_STEP, _TIME = attrgetter("step"), attrgetter("time")
_WIDTH = len(Sample._fields)


def _rate(frame: Frame) -> float:
    return model_named(frame.model).steps_per_second


def _last_by(frames: Sequence[Frame], step: int) -> Frame:
    """The last frame at or before a step, or else the first."""
    return frames[max(bisect_right(frames, step, key=_STEP) - 1, 0)]


class Flight(Source):
    """Keeps a frame for each tenth of a second and for each change; steps between are flown again on demand.

    When the frames outgrow `history_bytes` the oldest go first, or with `thin` every other one.
    `interrupt` is called all through any long work on the past, which it can stop by raising Cancelled.
    """

    def __init__(
        self, recording: Recording, threads: int | None = None, history_bytes: int = HISTORY_BYTES
    ) -> None:
        self.scene, self.title = recording.scene, recording.scene.title
        self.changes, self.marks = list(recording.changes), list(recording.marks)
        self.events = list(recording.events)
        self.history_bytes, self.thin, self._threads = history_bytes, False, threads
        self.bird_count = len(recording.frames[-1].positions)
        self.interrupt: Callable[[], None] = lambda: None
        self._frames = list(recording.frames)
        self._witnesses = deque(recording.witnesses, maxlen=_TURN_SAMPLES)
        self._samples = array("d", recording.samples.tobytes())
        self._checkpoints: list[tuple[int, Detectors]] = []  # each with the length that `_samples` had then
        self._every = 1  # A frame is stored for one sample in this many.
        self._replay: ScheduledFlock | None = None
        self._resume_from(recording.frames[-1])

    @classmethod
    def begin(
        cls,
        scene: Scene,
        threads: int | None = None,
        history_bytes: int = HISTORY_BYTES,
        progress: Progress = no_progress,
        start: Frame | None = None,
    ) -> Self:
        """Run the scene's warm-up, from the model's own start or from the birds of any frame."""
        if start is None:
            flock = Flock.started(scene.rule(), scene.seed, threads)
        else:
            flock = Flock(*hand_over(start, model_named(scene.model), scene.parameters, scene.seed), threads)
        try:
            while (left := scene.warm_up - flock.birds.steps) > 0:
                progress(1 - left / scene.warm_up)
                flock.step(min(left, 1 + 20_000 // flock.rule.n))
        finally:
            flock.pool.close()
        scheduled = ScheduledFlock(scene, flock, 0, 0)
        scheduled.follow_schedule([])
        return cls.from_frame(scene, scheduled.frame(), threads, history_bytes)

    @classmethod
    def from_frame(
        cls, scene: Scene, frame: Frame, threads: int | None = None, history_bytes: int = HISTORY_BYTES
    ) -> Self:
        """A flight whose history begins at a simulated frame."""
        recording = Recording(scene, (frame,), (), (), (), np.array([take_sample(frame)]))
        return cls(recording, threads, history_bytes)

    def _resume_from(self, frame: Frame) -> None:
        self._head, self._latest = ScheduledFlock.resumed(self.scene, frame, self._threads), frame
        self._bytes = sum(stored.nbytes + FRAME_OVERHEAD for stored in self._frames)
        self._detectors: Detectors | None = None

    @property
    def frames(self) -> Sequence[Frame]:
        return self._frames

    @property
    def all_frames(self) -> Sequence[Frame]:
        return [*self._frames, self._latest] if self._frames[-1].step < self._latest.step else self._frames

    @property
    def latest(self) -> Frame:
        return self._latest

    @property
    def provenance(self) -> Provenance:
        flown, changed = scene_provenance(self.scene), ", ".join(change.text for change in self.changes[:3])
        words = f"changed in flight: {changed}{', …' if len(self.changes) > 3 else ''}" if changed else ""
        return replace(flown.adding(words, changes=list(map(asdict, self.changes))), inputs=self.inputs)

    def recording(self) -> Recording:
        frames = tuple(self.all_frames)
        samples = np.array(self._samples).reshape(-1, _WIDTH)
        happenings = tuple(self.changes), tuple(self.marks), tuple(self.events)
        return Recording(self.scene, frames, *happenings, samples, tuple(self._witnesses))

    def copy(self) -> "Flight":
        """A copy that can be flown on and changed separately. The frames so far are shared."""
        twin = Flight(self.recording(), self._threads, self.history_bytes)
        twin.title, twin._frames, twin._bytes = self.title, self._frames[:], self._bytes
        twin._checkpoints, twin.inputs = self._checkpoints[:], self.inputs
        return twin

    @property
    def own_bytes(self) -> int:
        """Roughly the memory that a copy needs beyond the shared frames: its birds, and its lists of the past."""
        return 2 * self._latest.nbytes + 8 * (len(self._samples) + len(self._frames)) + FRAME_OVERHEAD

    def forget_oldest(self, count: int) -> None:
        """Drop so many frames from the start, but never the last one."""
        count = min(count, len(self._frames) - 1)
        self._bytes -= sum(frame.nbytes + FRAME_OVERHEAD for frame in self._frames[:count])
        self._witnesses.extend(
            kept_of(frame) for frame in self._frames[:count] if is_sampled(frame.step, _rate(frame))
        )
        del self._frames[:count]

    def close(self) -> None:
        """End the threads that share out the steps; they start again if needed."""
        self._head.flock.pool.close()

    def advance(self, count: int) -> None:
        """Fly on. After a RuleError the flight ends at the last step that worked, and can go on from there."""
        head, goal, rate = self._head, self._head.step + count, _rate(self._latest)
        while head.step < goal:
            try:
                done = head.go_towards(min(goal, next_sampled(head.step, rate)), self.changes)
            except RuleError:
                if head.step > self._latest.step:
                    self._latest = replace(head.frame(), turning=self._latest.turning)
                raise
            sampled = is_sampled(head.step, rate)
            if not (sampled or done or head.step == goal):
                continue
            frame = replace(head.frame(), turning=self._latest.turning)
            self._latest = self._observe(frame) if sampled else frame
            self.marks += [Mark(frame.step, frame.time, text) for text in done]
            if (sampled and sample_number(head.step, rate) % self._every == 0) or done:
                self._store(self._latest)
            if sampled and self._every > 1:
                self._witnesses.append(witnessed(self._latest))

    def _observe(self, frame: Frame) -> Frame:
        """Sample a frame and look for events. Returns the frame with its rate of turning."""
        if self._detectors is None:
            seen, detectors = deepcopy(self._checkpoints[-1]) if self._checkpoints else (0, Detectors())
            for start in range(seen, len(self._samples), _WIDTH):
                self.interrupt()
                detectors.see(Sample(*self._samples[start : start + _WIDTH]))
            self._detectors = detectors
        last = Sample(*self._samples[-_WIDTH:])
        sample = take_sample(frame, sum(change.model is not None for change in self.changes))
        self._samples.extend(sample)
        for event in self._detectors.see(sample):
            # The papers start birds in a tight ball, whose opening out is no explosion.
            unpacking = (
                event.start_step is not None and self.scene.warm_up + event.start_step < SETTLING_STEPS
            )
            if not (event.kind == "explosion" and unpacking):
                insort(self.events, with_wave(self, event), key=_STEP)
        if (seen := len(self._samples)) % (CHECKPOINT_SAMPLES * _WIDTH) == 0:
            self._checkpoints.append((seen, deepcopy(self._detectors)))
            del self._checkpoints[:-MOST_CHECKPOINTS]
        if sample.stretch != last.stretch:
            return frame
        elapsed = (sample.step - last.step) * frame.space.dt
        return replace(frame, turning=angle_between(last.heading, sample.heading) / elapsed)

    def _store(self, frame: Frame) -> None:
        frames = self._frames
        if frames[-1].step == frame.step:
            self._bytes -= frames.pop().nbytes + FRAME_OVERHEAD
        frames.append(frame)
        self._bytes += frame.nbytes + FRAME_OVERHEAD
        if self.thin and self._bytes > self.history_bytes and len(frames) > 4:
            changed = {change.step for change in self.changes}
            frames[:] = [kept for index, kept in enumerate(frames) if index % 2 == 0 or kept.step in changed]
            self._bytes, self._every = sum(kept.nbytes + FRAME_OVERHEAD for kept in frames), 2 * self._every
        while not self.thin and self._bytes > self.history_bytes and len(frames) > 1:
            self.forget_oldest(1)

    def frame_at(self, step: int) -> Frame:
        if step >= self._latest.step:
            return self._latest
        stored = _last_by(self._frames, step)
        if step <= stored.step or not model_named(stored.model).can_run():
            return stored
        self._replay = self._flown(self._replay, stored, step, self.interrupt)
        return replace(self._replay.frame(), turning=stored.turning)

    def _flown(
        self, replay: ScheduledFlock | None, stored: Frame, step: int, interrupt: Callable[[], None]
    ) -> ScheduledFlock:
        """The flock at a step, flown on from an earlier replay if that is nearer than the stored frame."""
        if replay is None or not stored.step < replay.step <= step:
            replay = ScheduledFlock.resumed(self.scene, stored, 1)
        changes = [change for change in self.changes if change.made_at <= step]
        batch = 1 + BATCH // max(self.bird_count, SMALL_FLOCK)
        while replay.step < step:
            interrupt()
            replay.go_towards(min(step, replay.step + batch), changes)
        return replay

    def _too_far(self, replay: ScheduledFlock | None, stored: Frame, step: int) -> bool:
        start = replay.step if replay and stored.step < replay.step <= step else stored.step
        work = (step - start) * max(self.bird_count, SMALL_FLOCK)
        return work > REACH or not model_named(stored.model).can_run()

    def within_reach(self, step: int) -> int:
        stored = _last_by(self._frames, step)
        return stored.step if step < self._latest.step and self._too_far(self._replay, stored, step) else step

    def frames_of_turn(self, start: int, end: int, progress: Progress = no_progress) -> Iterator[Frame]:
        frames, sampled = self._frames[:], self._samples[::_WIDTH]  # Another thread may be flying.
        witnesses = {frame.step: frame for frame in tuple(self._witnesses)}
        first = max(bisect_left(sampled, start) - round(LEAD * SAMPLES_PER_SECOND), 0)
        steps = [int(step) for step in sampled[first : bisect_right(sampled, end)]]
        replay, done = None, 0

        def interrupt() -> None:
            self.interrupt()
            progress(done / len(steps))

        for done, step in enumerate(steps if len(steps) <= _TURN_SAMPLES else ()):  # noqa: B007
            stored = _last_by(frames, step)
            if stored.step == step:
                yield stored
            elif step in witnesses:
                yield witnesses[step]
            elif stored.step < step and not self._too_far(replay, stored, step):
                replay = self._flown(replay, stored, step, interrupt)
                yield replay.frame()
            elif step >= start:
                return

    def step_at(self, time: float) -> int:
        stored = self._frames[max(bisect_right(self._frames, time, key=_TIME) - 1, 0)]
        later = math.floor((time - stored.time) * _rate(stored) + 1e-6)
        return min(stored.step + max(later, 0), self._latest.step)

    def steps_between(self, start: float, end: float) -> list[int]:
        frames = self._frames[:]  # Another thread may be flying.
        span = slice(bisect_left(frames, start, key=_TIME), bisect_right(frames, end + 1e-9, key=_TIME))
        return [frame.step for frame in frames[span]]

    def stored(self, step: int) -> Frame | None:
        frame = _last_by(self._frames[:], step)  # Another thread may be flying.
        return frame if frame.step == step else None

    def step_length(self, frame: Frame) -> float:
        return 1 / _rate(frame)

    def steps_to_next(self, frame: Frame) -> int:
        can_fly = model_named(frame.model).can_run() or frame is self._latest
        return 1 if can_fly else next_sampled(frame.step, _rate(frame)) - frame.step

    def change(self, values: Values, model: str | None = None, at: int | None = None) -> None:
        """Set parameters or switch rule, now or at a past step; what followed that step is forgotten.

        A change that is refused forgets nothing.
        """
        base, scheduled = self._flock_at(at)
        before = scheduled.flock.rule
        scheduled.flock.switch(model or before.name, values)
        after = scheduled.flock.rule
        if after is before:
            return
        switched = type(after) is not type(before) or after.space.dimensions != before.space.dimensions
        frame = self._go_on_from(scheduled, math.nan if switched else base.turning)
        differing = {
            name: after.values[name]
            for name in values
            if switched or after.values[name] != before.values[name]
        }
        # This change cancels the end of any pulse of the same parameter that is still to come.
        self.changes = [
            c for c in self.changes if c.step <= frame.step or not (switched or c.values.keys() & differing)
        ]
        self._note(Change(frame.step, frame.step, after.name if switched else None, differing))

    def edit_rule(self, model: str, at: int | None = None, earlier: Values | None = None) -> None:
        """Give the same birds another version of their rule, as one change. A RuleError changes nothing."""
        base = self.frame_at(self._latest.step if at is None else at)
        if model == base.model:
            return
        edited = ScheduledFlock.resumed(self.scene, base, self._threads)
        edited.flock.edit(model, earlier)
        ScheduledFlock.resumed(self.scene, edited.frame(), 1).flock.step(1)  # a trial, on a copy
        frame = self._go_on_from(edited, math.nan)
        self.changes = [change for change in self.changes if change.step <= frame.step]
        self._note(Change(frame.step, frame.step, model, edited=True))

    def provoke(self, provocation: Provocation, at: int | None = None) -> None:
        """Do something to the flock, now or at a past step. Like a change, it forgets what followed."""
        base, scheduled = self._flock_at(at)
        if provoke(scheduled.flock.birds, scheduled.flock.rule, provocation):
            self._go_on_from(scheduled, base.turning)
            self._note(Change(base.step, base.step, provocation=provocation))

    def _flock_at(self, step: int | None) -> tuple[Frame, ScheduledFlock]:
        base = self.frame_at(self._latest.step if step is None else step)
        if base is self._latest:
            return base, self._head
        return base, ScheduledFlock.resumed(self.scene, base, self._threads)

    def _go_on_from(self, scheduled: ScheduledFlock, turning: float) -> Frame:
        """Make a flock that has just been changed the end of the flight, and store its frame."""
        frame = replace(scheduled.frame(), turning=turning)
        if scheduled is not self._head:
            self._forget_after(frame)
        self._replay, self._latest = None, frame
        self._store(frame)
        return frame

    def _note(self, change: Change) -> None:
        self.changes.append(change)
        self.marks.append(Mark(change.step, self._latest.time, change.text))

    def pulse(self, at: int | None = None) -> None:
        """Make the rule's pulse, which for MTI drops the threshold for a moment and then puts it back."""
        frame = self.frame_at(self._latest.step if at is None else at)
        if not (pulse := model_named(frame.model).pulse):
            raise UserError(f"the pulse belongs to mti, and this flock flies {frame.model}")
        if (usual := frame.values[pulse.parameter]) != pulse.value:
            self.change({pulse.parameter: pulse.value}, at=frame.step)
            self.changes.append(Change(frame.step + pulse.steps, frame.step, None, {pulse.parameter: usual}))

    def recover(self) -> None:
        """After an error in the middle of a step, resume from the last complete frame."""
        self._forget_after(self._latest)

    def _forget_after(self, frame: Frame) -> None:
        self.close()
        del self._frames[bisect_right(self._frames, frame.step, key=_STEP) :]
        del self._samples[bisect_right(self._samples[::_WIDTH], frame.step) * _WIDTH :]
        self._checkpoints = [each for each in self._checkpoints if each[0] <= len(self._samples)]
        self.changes = [change for change in self.changes if change.made_at <= frame.step]
        self.marks = [mark for mark in self.marks if mark.step <= frame.step]
        self.events = [event for event in self.events if event.known_from <= frame.time]
        while self._witnesses and self._witnesses[-1].step > frame.step:
            self._witnesses.pop()
        self._resume_from(frame)
