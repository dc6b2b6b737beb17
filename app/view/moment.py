"""What a shot is composed from: a moment of a flock, and how it is to look."""

from collections.abc import Sequence
from dataclasses import dataclass

from flockcore.base.chart import Chart
from flockcore.base.frame import Frame
from flockcore.flights.inspection import Inspection
from flockcore.measures.events import Event
from flockcore.measures.running.neighbour_map import NeighbourMap
from flockcore.scenes.scene import View

from ..desktop.theme import Theme
from ..playback.replay import Stage


@dataclass(frozen=True)
class Look:
    view: View
    theme: Theme
    scale: float = 1.0  # device pixels to a nominal pixel
    large: bool = False  # for a projector
    show_map: bool = True
    captions: bool = True
    map_bins: bool = False
    filmed: bool = False  # It goes into a file, where no key can be pressed.
    halved: bool = False  # it shares the picture with another flock


@dataclass(frozen=True, eq=False)
class Moment:
    frame: Frame
    lead: float = 0.0  # the part of the next step that has passed
    events: Sequence[Event] = ()
    neighbour_map: NeighbourMap | None = None
    picked: int | None = None
    inside: Inspection | None = None
    footer: str = ""  # a line under the flock
    stage: Stage | None = None  # its part in a replay
    chart: Chart | None = None  # to lay over a film of a replay
    caption: tuple[Event, float] | None = None  # the one of `events` to announce, and its opacity
