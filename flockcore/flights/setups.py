"""Turns a flight that the user has changed into a scene that starts with the same settings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..base.frame import Frame
from ..models import model_named
from ..scenes.scene import Scene
from ..scenes.scene_files import scene_from, varied
from .scheduled_flock import Change


def departures(frame: Frame) -> dict[str, Any]:
    """A simulated frame's values that differ from its model's defaults; automatic ones are left out."""
    values = {}
    for name, declared in model_named(frame.model).parameters().items():
        usual = (
            declared.automatic(len(frame.positions), frame.values) if declared.automatic else declared.default
        )
        if frame.values[name] != usual:
            values[name] = frame.values[name]
    return values


def without_pulse(changes: Sequence[Change], frame: Frame) -> Frame:
    """A frame with the values that will be back once a pulse that is under way has ended."""
    ends = [change for change in changes if change.made_at <= frame.step < change.step]
    return replace(frame, values={**frame.values, **ends[-1].values}) if ends else frame


def present_setup(scene: Scene, changes: Sequence[Change], frame: Frame) -> Scene:
    """The scene that starts with every value that the user has set up to a frame. Pulses are left out."""
    pulses = {change.made_at for change in changes if change.made_at < change.step}
    made = [change for change in changes if change.step <= frame.step]
    n = len(frame.positions)
    if any(change.model for change in made):
        keys = {"title": model_named(frame.model).title, "model": frame.model, "n": n, "seed": scene.seed}
        return scene_from(keys | {"parameters": departures(without_pulse(changes, frame))})
    pulse = model_named(scene.model).pulse
    pulsed = pulse and {pulse.parameter: pulse.value}
    values: dict[str, Any] = {"n": n}
    for change in made:
        begins_pulse = change.made_at in pulses and change.values == pulsed
        if change.made_at == change.step and not begins_pulse:
            values |= change.values
    return varied(scene, values)
