"""The chart of a turn: how far each bird was from the first, against how much later it turned."""

import numpy as np

from flockcore.base.chart import Chart, Series

from ..playback.replay import Stage

TITLE = "Distance by delay"
HELP = (
    "Each dot is a bird. Across: how long after the earliest bird it had made half of its turn. Up: how far it was "
    "from the first bird. If the turn crossed the flock as a wave, the dots lie along a line whose slope is its speed."
)
MOST_DOTS = 600


def wave_chart(stage: Stage) -> Chart:
    wave, space = stage.wave, stage.space
    assert wave
    timed = np.flatnonzero(np.isfinite(wave.delays + wave.distances))
    shown = timed[:: 1 + len(timed) // MOST_DOTS]
    delays, distances = wave.delays[shown] / stage.tick, wave.distances[shown]
    series = [
        Series("birds", delays, distances, style="points", colour=1, figure=stage.speed_text or "no wave")
    ]
    note = "No wave: the dots do not lie along a line"
    if line := wave.line:
        ends = np.array([0.0, distances.max()])
        series.append(Series("fit", (line.intercept + line.slope * ends) / stage.tick, ends, style="line"))
        note = f"A fit to {len(timed):,} birds"
        if line.explained > 0:
            note += f"; R² = {line.explained:.2f}"
        if stage.event and stage.event.wave_range_text:
            note += f"; the speed could be {stage.event.wave_range_text}"
    first, last = float(delays.min(initial=0.0)), float(delays.max(initial=0.0))
    margin = 0.04 * (last - first) or 0.1 / stage.tick
    return Chart(
        TITLE,
        f"delay after the earliest bird ({stage.delay_unit})",
        space.length_unit,
        series,
        x_span=(first - margin, last + margin),
        y_span=(0.0, None),
        y_name="distance from that bird",
        note=note,
    )
