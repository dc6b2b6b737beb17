"""The inset that shows where neighbours sit: a Mollweide map, or in 2D a polar rose."""

import textwrap
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from flockcore.base.arrays import Floats, Ints
from flockcore.measures.running.neighbour_map import NeighbourMap

from ...desktop.theme import Theme
from ..colouring import along
from ..shot import Pixels
from .cards import blank_card, colour_bar, font, write
from .map_style import DIRECTIONS, ROSE_TOP, MapPicture, map_picture

WIDTH, HEIGHT = 340, 226
SMALL_SIZE = 252, 172
_CENTRE, _HALF_HEIGHT = (130, 104), 56
_ROSE_CENTRE, _ROSE = (130, 98), 58
_SIDE = 296  # the middle of the column that holds γ
_FINE = 3  # supersampling, for smooth lines
_SHADES = 255


def mollweide_angles(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Longitude and sin(latitude) of points in the map's ellipse, scaled to the unit disc."""
    theta = np.arcsin(np.clip(y, -1, 1))
    longitude = np.clip(np.pi * x / np.maximum(np.cos(theta), 1e-9), -np.pi, np.pi)
    return longitude, (2 * theta + np.sin(2 * theta)) / np.pi


@lru_cache(8)
def _cells(shape: tuple[int, int], scale: float) -> tuple[Ints, Floats]:
    """For each pixel of the ellipse or the rose: its cell of the density, and its distance from the middle, up to 1."""
    flat = shape[0] == 1
    height = max(round(2 * (_ROSE if flat else _HALF_HEIGHT) * scale), 1)
    sides = height, height if flat else 2 * height
    y, x = np.meshgrid(*(np.linspace(-1, 1, 2 * n + 1)[1::2] for n in sides), indexing="ij")
    longitude, rise = (np.arctan2(x, -y), 0 * y) if flat else mollweide_angles(x, -y)
    row = np.minimum((0.5 + rise / 2) * shape[0], shape[0] - 1).astype(np.int64)
    column = np.minimum((0.5 + longitude / (2 * np.pi)) * shape[1], shape[1] - 1).astype(np.int64)
    return row * shape[1] + column, np.hypot(x, y)


@lru_cache(4)
def _palette(colours: tuple[str, ...]) -> NDArray[np.uint8]:
    return (along(colours, np.linspace(0, 1, _SHADES)) * 255).astype(np.uint8)


def _painted(picture: MapPicture, scale: float) -> Image.Image:
    density = picture.density.ravel()
    cells, radius = _cells(picture.density.shape, scale)
    shades = np.rint(np.clip(0.5 + (density - 1) / (2 * picture.reach), 0, 1) * (_SHADES - 1)).astype(
        np.uint8
    )
    image = Image.fromarray(shades[cells])
    image.putpalette(_palette(picture.colours).tobytes())
    image = image.convert("RGB")
    edge = np.sqrt(np.minimum(density / ROSE_TOP, 1.0))[cells] if len(picture.density) == 1 else 1.0
    cover = np.clip((edge - radius) * len(cells) / 2 + 0.5, 0, 1)
    image.putalpha(Image.fromarray((cover * 255).astype(np.uint8)))
    return image


@lru_cache(4)
def _background(flat: bool, theme: Theme, scale: float) -> Image.Image:
    card = blank_card(WIDTH, HEIGHT, theme, scale)
    if flat:  # so that a rose's palest petals show on a pale card
        (x, y), layer = _ROSE_CENTRE, Image.new("RGBA", (card.width * _FINE, card.height * _FINE))
        ImageDraw.Draw(layer).ellipse(
            [each * _FINE * scale for each in (x - _ROSE, y - _ROSE, x + _ROSE, y + _ROSE)], theme.control
        )
        card.alpha_composite(layer.reduce(_FINE))
    return card


@lru_cache(8)
def _furniture(
    flat: bool, legend: tuple[str, str, str], colours: tuple[str, ...], theme: Theme, scale: float
) -> Image.Image:
    """The graticule, the colour bar, and the labels, which all stand clear of the map."""
    size, fine = _background(flat, theme, scale).size, _FINE * scale
    layer = Image.new("RGBA", (size[0] * _FINE, size[1] * _FINE))
    draw, width = ImageDraw.Draw(layer), max(round(0.8 * fine), 1)

    def at(*values: float) -> list[float]:
        return [value * fine for value in values]

    labels: list[tuple[float, float, str, str]]
    if flat:
        (x, y), ring = _ROSE_CENTRE, _ROSE / np.sqrt(ROSE_TOP)
        draw.ellipse(at(x - ring, y - ring, x + ring, y + ring), None, "#777b8c", 2 * width)
        labels = [(x, y - _ROSE - 5, "ahead", "mm"), (x, y + _ROSE + 6, "behind", "mm")]
        labels += [(x - _ROSE - 5, y, "left", "rm"), (x + _ROSE + 5, y, "right", "lm")]
        asides = []
    else:
        (x, y), h, faint = _CENTRE, _HALF_HEIGHT, (20, 20, 40, 48)
        draw.ellipse(at(x - h, y - h, x + h, y + h), None, faint, width)
        draw.line(at(x, y - h, x, y + h), faint, width)
        draw.line(at(x - 2 * h, y, x + 2 * h, y), faint, width)
        draw.ellipse(at(x - 2 * h, y - h, x + 2 * h, y + h), None, theme.line, width)
        labels, top = [], y - h - 12
        for place, text in DIRECTIONS:
            across, rim = x + 2 * h * place, y - h * np.sqrt(1 - place**2)
            draw.line(at(across, top + 8, across, rim - (12 if abs(place) == 1 else 1)), theme.muted, width)
            inward = {-1.0: (-6, "lm"), 1.0: (6, "rm")}.get(place, (0, "mm"))
            labels.append((across + inward[0], top, text, inward[1]))
        asides = [(x - 2 * h - 6, y + h - 2, "below", "lm"), (x - 2 * h + 4, y - h + 4, "above", "lm")]
    layer = layer.reduce(_FINE)
    for x_at, y_at, text, anchor in labels:
        write(layer, scale, x_at, y_at, text, 12, theme.text, anchor)
    for x_at, y_at, text, anchor in asides:
        write(layer, scale, x_at, y_at, text, 10, theme.muted, anchor)
    colour_bar(layer, scale, x - 95, 173, 190, colours)
    for across, text, anchor in zip((-95, 0, 95), legend, ("lm", "mm", "rm"), strict=True):
        write(layer, scale, x + across, 188, text, 11, theme.muted, anchor)
    return layer


def _gauge(card: Image.Image, shown: NeighbourMap, theme: Theme, scale: float) -> None:
    x, top, bottom = _SIDE - 9, 112, 188
    doubtful = shown.doubtful or shown.gamma is None
    colour, draw = theme.muted if doubtful else theme.accent, ImageDraw.Draw(card)
    for number, word in enumerate(shown.strength.rsplit(" ", 1)):
        y, ink = (
            (96 if shown.flat else 75) + 16 * number,
            theme.muted if shown.doubtful else theme.text,
        )
        write(card, scale, _SIDE, y, word, 13, ink, "mm", "bold")
    if shown.flat:
        write(card, scale, _SIDE - 31, 188, "γ", 11, theme.muted, "lm", "symbol")
        write(card, scale, _SIDE - 20, 188, "needs 3D", 11, theme.muted)
        return
    write(card, scale, _SIDE, 22, f"γ({shown.order})", 14, theme.text, "mm", "symbol")
    write(
        card, scale, _SIDE, 48, "–" if shown.gamma is None else f"{shown.gamma:.2f}", 26, colour, "mm", "bold"
    )
    draw.rectangle([value * scale for value in (x - 4, top, x + 4, bottom)], theme.line)
    if shown.gamma is not None:
        level = bottom - (bottom - top) * np.clip(shown.gamma, 0.0, 1.0)
        draw.rectangle([value * scale for value in (x - 4, level, x + 4, bottom)], colour)
    for value, text in ((0, "0"), (1 / 3, "1/3"), (1, "1")):
        write(card, scale, x + 12, bottom - (bottom - top) * value, text, 11, theme.muted)
    third = bottom - (bottom - top) / 3
    draw.line([value * scale for value in (x - 8, third, x + 8, third)], theme.text, max(round(scale), 1))


@lru_cache(4)
def small_map_card(shown: NeighbourMap, theme: Theme, scale: float, bins: bool = False) -> Pixels:
    """For a picture of two flocks: the map alone, over one line that has γ and any doubt about it."""
    card = blank_card(*SMALL_SIZE, theme, scale)
    whole = Image.fromarray(map_card(shown, theme, scale, bins))
    card.paste(whole.crop((8 * scale, 26 * scale, 252 * scale, 166 * scale)), (round(4 * scale),) * 2)
    ink = theme.muted if shown.disordered or shown.could_be_chance else theme.accent
    words, left = shown.caution or shown.strength, 12.0
    if shown.gamma is not None:
        write(card, scale, left, 156, f"γ({shown.order})", 13, theme.text, face="symbol")
        write(card, scale, left + 36, 156, f"{shown.gamma:.2f}", 17, ink, face="bold")
        left += 80
    lines = textwrap.wrap(words, round((SMALL_SIZE[0] - left) / 5.3))[:2]
    for number, line in enumerate(lines):
        y, size = 156 + 12 * number - 6 * (len(lines) - 1), 10 if shown.caution else 13
        write(card, scale, left, y, line, size, theme.warning if shown.caution else theme.text)
    return np.asarray(card)


@lru_cache(4)
def map_card(shown: NeighbourMap, theme: Theme, scale: float, bins: bool = False) -> Pixels:
    card = _background(shown.flat and shown.pattern is not None, theme, scale).copy()
    if shown.pattern is None:
        for number, line in enumerate(textwrap.wrap(shown.finding, 32)):
            write(card, scale, _CENTRE[0], _CENTRE[1] + 17 * number, line, 12.5, theme.muted, "mm")
    else:
        picture, (x, y) = map_picture(shown.pattern, bins), _ROSE_CENTRE if shown.flat else _CENTRE
        image = _painted(picture, scale)
        card.alpha_composite(image, (round(x * scale - image.width / 2), round(y * scale - image.height / 2)))
        card.alpha_composite(_furniture(shown.flat, picture.legend, picture.colours, theme, scale))
        # A caution takes a line of its own, and the finding moves up to make room.
        size, y = (11.5, 203) if shown.caution else (13, 209)
        write(card, scale, 12, y, shown.finding, size, theme.text, face="bold")
    size = min(11.5, 11.5 * (WIDTH - 24) / max(font(11.5).getlength(shown.caution), 1))
    write(card, scale, 12, 216, shown.caution, size, theme.warning)
    write(card, scale, 12, 15, shown.title, 13, theme.text, face="bold")
    _gauge(card, shown, theme, scale)
    return np.asarray(card)
