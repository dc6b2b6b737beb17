"""Lays cards over a picture, and finds the place that they leave free for the flock."""

import math
from functools import lru_cache

import numpy as np

from flockcore.base.arrays import Floats
from flockcore.base.frame import Space
from flockcore.kernels.probe import APPROACHED, AVOIDED, FOLLOWED
from flockcore.measures.events import Event
from flockcore.models.provocations import under_way
from flockcore.models.rule import PULLS
from flockcore.models.surroundings import SWITCHES

from ...playback.replay import Stage
from .. import strokes
from ..camera import Lens
from ..colouring import Legend
from ..moment import Look, Moment
from ..shot import Card, Pixels
from .cards import KeyRow, caption_card, key_card, legend_card, pointer_card, round_length, scale_card
from .chart_card import CHART_SIZE, chart_card
from .map_card import HEIGHT, SMALL_SIZE, WIDTH, map_card, small_map_card

MARGIN = 12
# The map may cover this share of the picture, and in a comparison the smaller map this share of its side.
MAP_AREA, SMALL_MAP_AREA = 0.22, 0.14
REPLAY_TEXT = 1.4  # times the usual size: a replay is shown to a class, and has no map to make room for
LONGEST_BAR = 110  # nominal pixels
LEAST_MISSING = 0.05  # of the birds; if so many are out of the picture on one side, an arrow says so
# The room kept for the key and the legend. Their true sizes change in flight, which must not move the camera.
KEY_ROOM, LEGEND_ROOM = (170, 130), (210, 62)
FLOCK_SHARE = 0.72  # of the picture's shorter side, when the camera frames a flock
WALLS_SHARE = 0.9  # and when it frames a box
SIDE_ROOM = 1.5  # Most flocks lie level, and so need more room to the sides than above and below.
_ROLE_WORDS = {FOLLOWED: "follows", AVOIDED: "avoids", APPROACHED: "approaches"}

Box = tuple[float, float, float, float]  # left, top, right and bottom


@lru_cache(16)
def clearing(size: tuple[int, int], boxes: tuple[Box, ...], square: bool) -> tuple[float, float, float]:
    """The lens's shift (right, up) and zoom that keep a round flock, or its square walls, clear of some boxes."""
    if not boxes:
        return 0.0, 0.0, 1.0
    (width, height), wanted = size, (WALLS_SHARE if square else FLOCK_SHARE) * min(size) / 2
    distance, side_room = (np.maximum, 1.0) if square else (np.hypot, SIDE_ROOM)
    x, y = np.meshgrid(np.linspace(0, width, 65), np.linspace(0, height, 65))
    room = np.minimum(np.minimum(x, width - x) / side_room, np.minimum(y, height - y)) - 0.03 * min(size)
    for left, top, right, bottom in boxes:
        room = np.minimum(room, distance(abs(x - x.clip(left, right)), abs(y - y.clip(top, bottom))))
    # Room to spare is welcome too, since a flock is seldom a ball.
    best = (room.clip(max=1.25 * wanted) - 0.05 * np.hypot(x - width / 2, y - height / 2)).argmax()
    zoom = np.clip(room.flat[best] / wanted, 0.5, 1.0)
    return 2 * x.flat[best] / width - 1, 1 - 2 * y.flat[best] / height, zoom


def _map_size(look: Look) -> tuple[int, int]:
    return SMALL_SIZE if look.halved else (WIDTH, HEIGHT)


def card_scale(look: Look, size: tuple[int, int]) -> float:
    (width, height), tallest = size, 0.58 if look.large and not look.halved else 0.4
    (across, down), area = _map_size(look), SMALL_MAP_AREA if look.halved else MAP_AREA
    roomy = math.sqrt(area * width * height / (across * down))
    fitting = min(roomy, width / (across + 2 * MARGIN), tallest * height / down)
    # Steps of a sixteenth keep the cards' caches useful while a window is being resized.
    return max(math.floor(16 * min(look.scale * (1.5 if look.large else 1.0), fitting)) / 16, 0.25)


def _words_scale(look: Look, size: tuple[int, int]) -> float:
    """In a small picture the map shrinks, but the keys and captions stay large enough to read."""
    return max(card_scale(look, size), math.floor(16 * min(0.85 * look.scale, min(size) / 330)) / 16)


class Overlay:
    """The cards over one flock."""

    def __init__(self) -> None:
        self.cards: list[Card] = []
        self._framing: Floats | None = None

    def card_at(self, x: float, y: float) -> str | None:
        """The name of the card that lies over a pixel."""
        for card in self.cards:
            if 0 <= x - card.left < card.pixels.shape[1] and 0 <= y - card.top < card.pixels.shape[0]:
                return card.name
        return None

    def framing(
        self, moment: Moment, look: Look, size: tuple[int, int], riding: bool, boxed: bool, elapsed: float
    ) -> tuple[tuple[float, float], float]:
        """The lens's shift and zoom. They ease to new values when a card comes or goes, but not for a caption."""
        scale, boxes = card_scale(look, size), []
        margin, inside = MARGIN * scale, np.subtract(size, 2 * MARGIN * scale)
        for shown, room, place in (
            (look.show_map, _map_size(look), (1, 1)),
            (bool(moment.chart), np.multiply(CHART_SIZE, REPLAY_TEXT), (1, 1)),
            (look.view.colour != "natural", LEGEND_ROOM, (0, 1)),
            (riding, KEY_ROOM, (0, 0)),
        ):
            if shown:
                left, top = margin + (inside - np.multiply(room, scale)) * place
                boxes.append((left, top, left + room[0] * scale, top + room[1] * scale))
        goal = np.array(clearing(size, tuple(boxes), boxed))
        before = goal if self._framing is None else self._framing
        self._framing = before + (goal - before) * -math.expm1(-elapsed / 0.25)
        right, up, zoom = self._framing.tolist()
        return (right, up), zoom

    def lay_out(
        self, moment: Moment, look: Look, lens: Lens, legend: Legend | None, riding: bool
    ) -> list[Card]:
        (width, height), theme, scale = lens.size, look.theme, card_scale(look, lens.size)
        map_scale, scale = scale, _words_scale(look, lens.size)
        large = min(REPLAY_TEXT * map_scale, width / 330) if moment.stage else scale
        margin = round(MARGIN * map_scale)
        cards = self.cards = []

        def add(name: str, pixels: Pixels, across: float, down: float, opacity: float = 1.0) -> None:
            left = margin + across * (width - 2 * margin - pixels.shape[1])
            top = margin + down * (height - 2 * margin - pixels.shape[0])
            cards.append(Card(name, pixels, round(left), round(top), opacity))

        if moment.footer:
            letters = max(round(0.15 * width / scale), 12)
            add("footer", footer := caption_card(moment.footer, 12, theme, scale, letters=letters), 0.5, 1)
            height -= len(footer) + margin // 2
        if look.show_map and moment.neighbour_map:
            drawn = small_map_card if look.halved else map_card
            add("map", drawn(moment.neighbour_map, theme, map_scale, look.map_bins), 1, 1)
        if moment.chart:
            add("chart", chart_card(moment.chart, theme, large), 1, 1)
        on_left = [("legend", legend_card(legend, theme, large), 1.0)] if legend else []
        if len(moment.frame.positions):
            label, length = scale_bar(lens, moment.frame.space, scale)
            on_left.append(("scale", scale_card(label, length, theme, scale), 0.75))
        for name, pixels, opacity in on_left:
            # Where there is no room beside the map, they stand on top of it.
            for card in cards:
                if card.name in ("map", "chart") and card.left < 1.5 * margin + pixels.shape[1]:
                    height = min(height, card.top + margin // 2)
            add(name, pixels, 0, 1, opacity)
            height -= len(pixels) + margin // 2
        height = lens.size[1]
        if riding:
            add("bird", key_card(*_key(moment, look), theme, scale), 0, 0)
        if (stage := moment.stage) and stage.event:
            add("replay", key_card(*_replay_key(stage, stage.event, look), theme, large), 0, 0)
        switched_on = [name for name in SWITCHES if moment.frame.values.get(name)]
        if additions := [*switched_on, *under_way(moment.frame.memory)]:
            names = " and ".join(filter(None, [", ".join(additions[:-1]), additions[-1]]))
            text = f"{names.capitalize()}: our addition"
            add("additions", caption_card(text, 10.5, theme, scale, face="regular"), 1, 0, 0.7)
        if moment.caption:
            event, fade = moment.caption
            caption = caption_card(event.text, 15 if event.kind == "turn" else 26, theme, scale)
            add("event", caption, 0.5, 0.07, fade)
        return cards

    def pointers(self, places: Floats, lens: Lens, look: Look) -> list[Card]:
        """An arrow at each side of the picture beyond which there are many birds."""
        sample, size = places[:: 1 + len(places) // 1000], np.array(lens.size)
        pixels, depths = lens.project(sample)
        ways = (pixels / size * 2 - 1)[(depths <= 0) | ((pixels < 0) | (pixels > size)).any(axis=1)]
        if len(ways) < LEAST_MISSING * len(sample):
            return []
        ways /= np.maximum(np.abs(ways).max(axis=1, initial=0), 1e-9)[:, None]
        sides, cards = 2 * (ways[:, 0] > ways[:, 1]) + (ways[:, 0] > -ways[:, 1]), []
        for side in np.flatnonzero(np.bincount(sides) >= max(LEAST_MISSING * len(sample), 1)):
            way, share = ways[sides == side].mean(axis=0), (sides == side).sum() / len(sample)
            degrees = 15 * round(math.degrees(math.atan2(-way[1] * size[1], way[0] * size[0])) / 15)
            text = f"About {5 * round(20 * share)}% of the flock"
            arrow = pointer_card(text, degrees, look.theme, _words_scale(look, lens.size))
            # It keeps out of the corners, where the other cards are.
            left, top = (size - arrow.shape[1::-1]) * np.clip(0.5 + way / 2, (0.02, 0.17), (0.98, 0.62))
            cards.append(Card(f"pointer {side}", arrow, round(left), round(top), 0.9))
        return cards


def scale_bar(lens: Lens, space: Space, scale: float) -> tuple[str, int]:
    """A round length at the distance of the flock, and the pixels that it covers."""
    per_unit = lens.focal / lens.distance / space.spacing
    length = round_length(LONGEST_BAR * scale / per_unit)
    return f"{length:g} {space.length_unit or ('unit' if length == 1 else 'units')}", round(length * per_unit)


def _replay_key(stage: Stage, event: Event, look: Look) -> tuple[str, tuple[KeyRow, ...]]:
    rows = []
    if wave := stage.wave:
        part = "began it" if wave.line else "was the earliest"
        rows.append(KeyRow(f"bird {wave.origin} {part}", "ring", look.theme.warning))
    if event.kind == "turn":
        spread = f"It spread at {stage.speed_text}" if stage.speed_text else "No wave fits"
        if event.wave_range_text:
            spread += f" ({event.wave_range_text})"
        rows.append(KeyRow(spread if wave or stage.speed_text else "Its birds could not be timed"))
    if not look.filmed:
        rows.append(KeyRow("Esc goes back"))
    return f"Replay: {event.text}", tuple(rows)


def _key(moment: Moment, look: Look) -> tuple[str, tuple[KeyRow, ...]]:
    """The title and the rows of the key to a picked bird."""
    inside, only, role_colours = moment.inside, look.view.pull, strokes.role_colours(look.theme)
    if inside is None:
        return f"Animal {moment.picked}", (KeyRow("A real animal's rule is not known."),)
    pulls = zip(inside.pull_names, strokes.pull_colours(look.theme), inside.pulls, strict=True)
    # The three pulls keep their rows when idle, so that the key does not jump as separation comes and goes.
    rows = [
        KeyRow(name, "arrow" if pull.any() else "idle", colour)
        for name, colour, pull in pulls
        if only == name or (only == "all" and (pull.any() or name not in ("", PULLS[3])))
    ]
    rows += [KeyRow(zone.label, "ring", role_colours[zone.role]) for zone in inside.zones]
    for role, colour in role_colours.items():
        if count := int((inside.roles == role).sum()):
            rows.append(KeyRow(f"{_ROLE_WORDS[role]} {count}", "line", colour))
    count, mode = len(inside.neighbours), f", {inside.mode}" if inside.mode else ""
    name = look.view.animal.capitalize()
    return f"{name} {inside.bird}{mode}: {count} neighbour{'' if count == 1 else 's'}", tuple(rows)
