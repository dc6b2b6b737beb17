"""What a bird's colour says, and the legend that explains it. Every scale reads with any colour vision."""

from typing import NamedTuple

import numpy as np

from flockcore.base.arrays import Floats, finite_rows, lengths
from flockcore.base.frame import Frame
from flockcore.flights.source import Source
from flockcore.flights.turning import bird_turning
from flockcore.models.makiguchi_inoue import bird_weights
from flockcore.models.python_rules.birds import remembered_as

from ..desktop.theme import Theme, rgb
from ..playback.replay import Stage
from .camera import Lens
from .placed_flock import PlacedFlock

WEIGHT_COLOURINGS = {
    "cohesion": "Cohesion",
    "alignment": "Alignment",
    "separation": "Separation",
    "global_cohesion": "Global cohesion",
}
COLOURINGS = {
    "natural": "Natural",
    "heading": "Heading",
    "speed": "Speed",
    "turning": "Turning",
    "mode": "Mode or memory",
    "fluctuation": "Fluctuation",
    **WEIGHT_COLOURINGS,
}

# Light and dark on one axis, blue and yellow on the other: neither depends on telling red from green.
_WHEEL = {
    "dusk": ("#8a7bf0", "#8fe0ff", "#fff07a", "#f0793c", "#8a7bf0"),
    "daylight": ("#1c1070", "#1287d6", "#c9a000", "#9c2a00", "#1c1070"),
}
_RAMP = {"dusk": ("#5a7ff0", "#4fc9b0", "#fdf06a"), "daylight": ("#14105e", "#0f7d8c", "#b8920a")}
# From low to high contrast with the theme's backdrop, so that the birds that turn stand out.
_HEAT = {
    "dusk": ("#6672c4", "#a066c0", "#f58a50", "#fff6a8"),
    "daylight": ("#9db4d6", "#8f6fc4", "#d1441a", "#3d0800"),
}
# In a replay, birds that have not turned yet, and then the first to the last to turn.
_WAITING = {"dusk": "#c4c6d4", "daylight": "#6b7080"}
_DELAYS = {
    "dusk": ("#ffe11f", "#ff7a2e", "#e84aa8", "#5f8cff"),
    "daylight": ("#e0a000", "#d1441a", "#96107a", "#1030c0"),
}
# Degrees a second. The scale goes by the square root, so that a lazy wheel and a sharp turn both show.
FASTEST_TURN = 160
LIGHTING = 0.12  # seconds that a bird takes to light up in a replay


class Legend(NamedTuple):
    title: str
    colours: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    swatches: bool = False  # one colour to a label, rather than a scale


def along(colours: tuple[str, ...], shares: Floats) -> Floats:
    """Colours at shares from 0 to 1 of an evenly spaced scale."""
    stops = np.array([rgb(colour) for colour in colours])
    places = np.linspace(0, 1, len(stops))
    table = np.column_stack([np.interp(np.linspace(0, 1, 256), places, channel) for channel in stops.T])
    return table[(np.clip(np.nan_to_num(shares), 0, 1) * 255).astype(np.uint8)]


def fluctuations(placed: PlacedFlock) -> Floats:
    """Each bird's velocity less the mean, in units of their root mean square; zero in a frozen flock."""
    v = placed.frame.velocities
    if not len(known := finite_rows(v)):
        return np.zeros_like(v)
    u = np.nan_to_num(v - known.mean(axis=0))
    size = np.sqrt(np.mean(u**2) * 3)
    return u / size if size > 1e-9 * np.abs(known).max() else np.zeros_like(v)


def by_delay(stage: Stage, placed: PlacedFlock, theme: Theme) -> tuple[Floats, Legend]:
    """A bird lights up as it turns, in the colour of its delay after the first."""
    assert stage.wave
    ramp, grey = _DELAYS[theme.name], np.array(rgb(_WAITING[theme.name]))
    delays = stage.wave.delays
    last = max(float(np.nanquantile(delays, 0.98)), 0.01)
    lit = np.clip((placed.frame.time - stage.wave.times[placed.ids]) / LIGHTING + 0.5, 0.0, 1.0)
    colours = grey + (along(ramp, delays[placed.ids] / last) - grey) * np.nan_to_num(lit)[:, None]
    labels = tuple(f"{float(f'{value:.2g}'):g}" for value in np.linspace(0, last / stage.tick, 3))
    return colours, Legend(f"Turned later by ({stage.delay_unit}; grey: not yet)", ramp, labels)


def _on_ramp(title: str, values: Floats, low: float, high: float, theme: Theme) -> tuple[Floats, Legend]:
    ramp, labels = _RAMP[theme.name], tuple(f"{value:.3g}" for value in np.linspace(low, high, 3))
    return along(ramp, (values - low) / ((high - low) or 1.0)), Legend(title, ramp, labels)


def _by_weight(name: str, frame: Frame, theme: Theme) -> tuple[Floats | None, Legend]:
    title, weights = WEIGHT_COLOURINGS[name].lower(), bird_weights(frame).get(name)
    if weights is None:
        return None, Legend(f"These birds have no {title} weight of their own")
    if not (frame.values["weight_spread"] and frame.values[name]):
        cure = "it is 0" if frame.values["weight_spread"] else "raise Weight spread, under More settings"
        return None, Legend(f"All have the same {title}: {cure}")
    # The weights are log-normal, so a scale of ratios spreads the birds over it evenly.
    logs, ramp = np.log(weights), _RAMP[theme.name]
    low, high = logs.mean() + np.array([-2, 2]) * max(logs.std(), 1e-9)
    labels = tuple(f"{value:.3g}" for value in np.exp(np.linspace(low, high, 3)))
    return along(ramp, (logs - low) / (high - low)), Legend(f"Each bird's {title}", ramp, labels)


def _by_memory(frame: Frame, theme: Theme) -> tuple[Floats | None, Legend]:
    """By the first single number for each bird that a rule in Python remembers, such as its species."""
    for key, numbers in frame.memory.items():
        if (found := remembered_as(key, len(numbers))) and numbers.ndim == 1:
            numbers = np.clip(np.nan_to_num(numbers), -1e100, 1e100)
            low, high, title = numbers.min(), numbers.max(), found[0].replace("_", " ").capitalize()
            if low < high and ((numbers == low) | (numbers == high)).all():
                legend = Legend(title, theme.series[:2], (f"{low:.3g}", f"{high:.3g}"), swatches=True)
                return along(legend.colours, numbers == high), legend
            return _on_ramp(title, numbers, low, high, theme)
    return None, Legend("No modes to colour by: MTI and Eyesight have them")


def colouring_after(name: str, frame: Frame | None) -> str:
    """The next colouring in turn. The weights take their turn only where birds differ."""
    weights = bird_weights(frame) if frame and frame.values.get("weight_spread") else {}
    names = [each for each in COLOURINGS if each not in WEIGHT_COLOURINGS or each in weights or each == name]
    return names[(names.index(name) + 1) % len(names)]


class Colourist:
    def __init__(self, source: Source | None) -> None:
        self._source = source
        self._rates: tuple[Frame | None, Floats] = None, np.zeros(0)
        self._speeds = np.inf, -np.inf  # the ends of the scale, which is at first empty
        self._glow = np.zeros(0)

    def paint(
        self, name: str, placed: PlacedFlock, lens: Lens, theme: Theme, elapsed: float
    ) -> tuple[Floats | None, Legend | None]:
        """A colour for each bird, or None for their natural one."""
        wheel = _WHEEL[theme.name]
        if name == "natural" or not len(placed.places):
            return None, None
        if name in WEIGHT_COLOURINGS:
            return _by_weight(name, placed.frame, theme)
        if name == "heading":
            turn = np.arctan2(placed.headings[:, 1], placed.headings[:, 0]) / (2 * np.pi) + 0.5
            return along(wheel, turn), Legend("Heading", wheel, ("−x", "−y", "+x", "+y", "−x"))
        if name == "fluctuation":
            seen = fluctuations(placed) @ lens.axes[:2].T
            colours = along(wheel, np.arctan2(seen[:, 1], seen[:, 0]) / (2 * np.pi) + 0.5)
            strength, grey = np.minimum(lengths(seen) * 2.2, 1.0)[:, None], np.array(rgb(theme.muted))
            labels = ("left", "down", "right", "up", "left")
            legend = Legend("Motion relative to the flock (grey: none)", wheel, labels)
            return grey + (colours - grey) * strength, legend
        if name == "turning":
            return self._turning(placed, theme)
        return self._speed(placed, theme) if name == "speed" else self._mode(placed, theme, elapsed)

    def _turning(self, placed: PlacedFlock, theme: Theme) -> tuple[Floats, Legend]:
        frame, heat = placed.frame, _HEAT[theme.name]
        if self._rates[0] is not frame:
            turns = bird_turning(self._source, frame) if self._source else np.zeros_like(frame.velocities)
            self._rates = frame, np.degrees(lengths(turns))
        labels = "0", f"{FASTEST_TURN // 4}", f"{FASTEST_TURN}+"
        return along(heat, np.sqrt(self._rates[1] / FASTEST_TURN)), Legend("Turning (°/s)", heat, labels)

    def _speed(self, placed: PlacedFlock, theme: Theme) -> tuple[Floats, Legend]:
        speeds, space = np.nan_to_num(lengths(placed.frame.velocities)), placed.frame.space
        low, high = np.quantile(speeds[:: 1 + len(speeds) // 2000], (0.02, 0.98))
        margin = max(0.15 * (high - low), 0.02 * high, 1e-9)
        start, end = self._speeds
        # The scale holds still until the speeds leave it or fill too little of it.
        if low < start or high > end or end - start > 3 * (high - low + 2 * margin):
            self._speeds = max(low - margin, 0.0), high + margin
        title = f"Speed ({space.length_unit or 'units'}/{space.time_unit})"
        return _on_ramp(title, speeds, *self._speeds, theme)

    def _mode(self, placed: PlacedFlock, theme: Theme, elapsed: float) -> tuple[Floats | None, Legend]:
        memory, colours = placed.frame.memory, (theme.series[1], theme.series[0])
        if "topological" in memory:
            legend = Legend("Mode", colours, ("metric", "topological"), swatches=True)
            return along(colours, memory["topological"]), legend
        if "turning" not in memory:
            return _by_memory(placed.frame, theme)
        # Most turnarounds are over in a few steps, so the highlight lingers.
        fading = self._glow * np.exp(-elapsed / 0.5) if len(self._glow) == len(placed.places) else 0.0
        self._glow = np.maximum(fading, memory["turning"] != 0)
        return along(colours, self._glow), Legend("Mode", colours, ("following", "turning round"), True)
