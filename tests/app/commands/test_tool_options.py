"""The lab's flags and arguments are derived from one declaration, and those of the first release must stay."""

import inspect

import pytest

from flockcore import experiments
from flockview.cli import _parser, command_named

SCENE_RUN = "set seed steps warm-up from seeds"
RELEASED = {
    "sweep": ("sweep", f"{SCENE_RUN} vary measure border", {"seeds": 8}),
    "sorting": ("weight_sorting", SCENE_RUN, {"seeds": 16}),
    "scale-free": (
        "scale_free",
        f"{SCENE_RUN} sizes quantity snapshots",
        {"seeds": 6, "snapshots": 5, "sizes": "50,100,150,200,300", "quantity": "velocity"},
    ),
    "ramp": (
        "threshold_ramp",
        "set seed seeds top levels hold",
        {"seeds": 8, "top": 1, "levels": 100, "hold": 100},
    ),
    "atlas": ("atlas", "set seed seeds divisions", {"seeds": 3, "divisions": 24, "seed": 1}),
    "optimise": (
        "optimise",
        "set seed generations population runs retests warm-up steps allow-collisions allow-break-up border",
        {"generations": 25, "population": 10, "runs": 8, "retests": 40, "border": "focal", "seed": 1},
    ),
    "fit": ("fit", "set seed to vary generations retests steps from", {"seed": 1, "generations": None}),
    "reproduce": ("reproduce", "quick", {"quick": False}),
}


@pytest.mark.parametrize("command", RELEASED)
def test_released_flags_and_defaults_stay(command):
    tool, flags, defaults = RELEASED[command]
    command_named(command).add_arguments(parser := _parser(command))
    assert {f"--{flag}" for flag in flags.split()} <= set(parser.format_help().split())
    arguments = inspect.signature(getattr(experiments, tool)).parameters
    for name, default in defaults.items():
        assert parser.get_default(name) == arguments[name].default == default
