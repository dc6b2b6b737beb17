"""The lines in a picture: trails, arrows, walls, and the inside of a picked bird."""

from itertools import combinations, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flockcore.base.arrays import Floats, lengths, nearest_image
from flockcore.flights.inspection import Inspection
from flockcore.kernels.probe import APPROACHED, AVOIDED, FOLLOWED

from ..desktop.theme import Theme, rgb
from .camera import Lens
from .placed_flock import PlacedFlock
from .shot import STROKE

Strokes = NDArray[np.void]
MOST_ARROWS = 1000


def role_colours(theme: Theme) -> dict[int, str]:
    """The colours of zones and of the lines to neighbours. They are nearly grey, which leaves colour to the pulls."""
    return {FOLLOWED: theme.muted, AVOIDED: theme.text, APPROACHED: "#8a8266"}


def pull_colours(theme: Theme) -> tuple[str, ...]:
    """For cohesion, alignment, separation and global cohesion."""
    return theme.series[3], theme.series[1], theme.series[0], theme.series[2]


def lines(
    starts: ArrayLike, ends: ArrayLike, colour: ArrayLike, alpha: ArrayLike, width: ArrayLike
) -> Strokes:
    """`alpha` and `width` broadcast to (lines, 2), a value for each end."""
    starts, ends = np.broadcast_arrays(np.atleast_2d(starts), np.atleast_2d(ends))
    strokes = np.empty(len(starts), STROKE)
    strokes["ends"][:, 0], strokes["ends"][:, 1] = starts, ends
    strokes["colours"][:, :, :3] = np.asarray(colour).reshape(-1, 1, 3)
    strokes["colours"][:, :, 3], strokes["widths"] = alpha, width
    return strokes


def fluctuation_arrows(placed: PlacedFlock, u: Floats, colours: Floats, lens: Lens) -> list[Strokes]:
    shown = np.flatnonzero(u[:MOST_ARROWS].any(axis=1))
    length = max(0.7, lens.distance / lens.power / 28)
    starts, vectors, colours = placed.places[shown], u[shown] * length, colours[shown]
    head_share = np.minimum(length / 4 / np.maximum(lengths(vectors), 1e-9), 0.45)
    necks = starts + vectors * (1 - head_share[:, None])
    return [lines(starts, necks, colours, 0.95, 1.5), lines(necks, starts + vectors, colours, 0.95, (5.4, 0))]


def trails(placed: PlacedFlock, colours: Floats) -> list[Strokes]:
    points = placed.trails()
    count, birds = len(points) - 1, points.shape[1]
    starts, ends = points[:-1].reshape(-1, 3), points[1:].reshape(-1, 3)
    fade = np.repeat((np.arange(count)[:, None] + (0, 1)) / max(count, 1), birds, axis=0)
    space = placed.frame.space
    # A bird that has crossed to another image, or was absent, leaves no line.
    whole = lengths(ends - starts) < (space.box / space.spacing / 2 if space.box else np.inf)
    return [lines(starts, ends, np.tile(colours[:birds], (count, 1)), 0.4 * fade**1.5, 1.3)[whole]]


def walls(placed: PlacedFlock, theme: Theme) -> list[Strokes]:
    space = placed.frame.space
    if space.side is None or (space.periodic and not placed.boxed):
        return []
    sides = (0.0, space.side / space.spacing)
    corners = np.array(list(product(sides, sides, sides if space.dimensions == 3 else (0.0,))))
    edges = np.array([pair for pair in combinations(corners, 2) if np.count_nonzero(pair[0] - pair[1]) == 1])
    edges += placed.box_corner()
    return [lines(edges[:, 0], edges[:, 1], rgb(theme.text), 0.6 if placed.boxed else 0.35, 1.4)]


def _outline(centre: Floats, across: Floats, up: Floats, radius: float, angle: float = 2 * np.pi) -> Floats:
    turns = np.linspace(-angle / 2, angle / 2, 73)[:, None]
    arc = centre + radius * (across * np.cos(turns) + up * np.sin(turns))
    return arc if angle >= 2 * np.pi else np.vstack([centre, arc, centre])


def ring(centre: Floats, radius: float, lens: Lens, colour: str) -> Strokes:
    """A circle that faces the lens."""
    turns = np.linspace(0, 2 * np.pi, 33)[:, None]  # Pieces much under a pixel long would leave gaps.
    points = centre + radius * (np.cos(turns) * lens.axes[0] + np.sin(turns) * lens.axes[1])
    return lines(points[:-1], points[1:], rgb(colour), 1.0, 2.5)


def zones(placed: PlacedFlock, inside: Inspection, lens: Lens, theme: Theme) -> list[Strokes]:
    """The outline of each of a picked bird's zones: a sector in 2D, and in 3D a sphere's rim and its equator."""
    centre, memory, drawn = placed.places[inside.bird], placed.frame.memory, []
    for zone in inside.zones:
        radius, colour = zone.radius / placed.frame.space.spacing, rgb(role_colours(theme)[zone.role])
        if placed.frame.space.dimensions == 2:
            bearing = memory["bearing"][inside.bird] if "bearing" in memory else 0.0
            ahead = np.array([np.cos(bearing), np.sin(bearing), 0.0])
            rings = [(_outline(centre, ahead, np.cross([0, 0, 1.0], ahead), radius, zone.angle), 0.8)]
        else:
            # A sphere's outline, seen from near by, is a smaller circle on its near side.
            ratio, (right, up, forward) = min(radius / lens.distance, 0.99), lens.axes
            rim = _outline(centre - forward * radius * ratio, right, up, radius * np.sqrt(1 - ratio**2))
            rings = [(rim, 0.8), (_outline(centre, np.eye(3)[0], np.eye(3)[1], radius), 0.3)]
        drawn += [lines(points[:-1], points[1:], colour, alpha, 1.5) for points, alpha in rings]
    return drawn


def neighbour_offsets(placed: PlacedFlock, inside: Inspection) -> Floats:
    x, space = placed.frame.positions, placed.frame.space
    return nearest_image(x[inside.neighbours] - x[inside.bird], space.box) / space.spacing


def neighbour_lines(placed: PlacedFlock, inside: Inspection, theme: Theme, pull: str = "all") -> Strokes:
    """One line to each neighbour that the step uses; fainter where the rule weighs it less."""
    centre, palette = placed.places[inside.bird], role_colours(theme)
    colours = np.zeros((max(palette) + 1, 3))
    colours[list(palette)] = [rgb(colour) for colour in palette.values()]
    avoided = inside.roles == AVOIDED
    crowding, among_avoided = (10 / np.maximum([len(avoided), avoided.sum()], 10)) ** 0.4
    others = crowding * (0.4 if pull == "separation" else 1.0)
    alpha = np.where(avoided, max(crowding, 0.7 * among_avoided), others) * (0.08 + 0.87 * inside.weights)
    # A crowd of lines fades towards the bird, where they would pile up behind its pulls.
    alphas = alpha[:, None] * (crowding**2, 1.0)
    ends = centre + neighbour_offsets(placed, inside)
    return lines(centre, ends, colours[inside.roles], alphas, 1.0 + crowding)


def pulls(placed: PlacedFlock, inside: Inspection, lens: Lens, theme: Theme, only: str) -> Strokes:
    """An arrow for each pull, or for one, edged with the backdrop's colour.

    The strongest has a fixed length. The others go by the square root of their strength, so that a weak one is seen.
    """
    sizes = lengths(inside.pulls) * [only in ("all", name) for name in inside.pull_names]
    drawn, longest = [], lens.distance / 4.8
    # Where arrows lie on one another, the shorter is on top.
    for pull in np.argsort(-sizes)[: np.count_nonzero(sizes)]:
        way, length = inside.pulls[pull] / sizes[pull], longest * np.sqrt(sizes[pull] / sizes.max())
        start = placed.places[inside.bird] + way * longest / 12  # clear of the bird's body
        neck, tip = start + way * max(length - longest / 7, 0.4 * length), start + way * length
        drawn += [
            lines([start, neck], [neck, tip], rgb(theme.window), 0.85, [(11, 11), (31, 4)]),
            lines([start, neck], [neck, tip], rgb(pull_colours(theme)[pull]), 1.0, [(7, 7), (25, 0)]),
        ]
    return np.concatenate([np.empty(0, STROKE), *drawn])
