"""The inset that shows where neighbours sit: a Mollweide map, or in 2D a polar rose."""

import textwrap
from functools import lru_cache

import numpy as np
from PIL import Image

from flockcore.base.arrays import Floats, Ints
from flockcore.measures.running.neighbour_map import NeighbourMap

from ...desktop.theme import Theme
from ..colouring import along
from ..shot import Pixels
from .cards import Sheet, font
from .map_style import DIRECTIONS, ROSE_TOP, MapPicture, map_picture

WIDTH, HEIGHT = 340, 226
SMALL_SIZE = 252, 172
_CENTRE, _HALF_HEIGHT = (130, 104), 56
_ROSE_CENTRE, _ROSE = (130, 98), 58
_SIDE = 296  # the middle of the column that holds γ
_FINE = 3  # supersampling, for smooth lines
_SHADES = 255


def _mollweide_angles(x: Floats, y: Floats) -> tuple[Floats, Floats]:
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
    longitude, rise = (np.arctan2(x, -y), 0 * y) if flat else _mollweide_angles(x, -y)
    row = np.minimum((0.5 + rise / 2) * shape[0], shape[0] - 1).astype(np.int64)
    column = np.minimum((0.5 + longitude / (2 * np.pi)) * shape[1], shape[1] - 1).astype(np.int64)
    return row * shape[1] + column, np.hypot(x, y)


@lru_cache(4)
def _palette(colours: tuple[str, ...]) -> bytes:
    return (along(colours, np.linspace(0, 1, _SHADES)) * 255).astype(np.uint8).tobytes()


def _painted(picture: MapPicture, scale: float) -> Image.Image:
    density = picture.density.ravel()
    cells, radius = _cells(picture.density.shape, scale)
    shades = np.rint(np.clip(0.5 + (density - 1) / (2 * picture.reach), 0, 1) * (_SHADES - 1))
    image = Image.fromarray(shades.astype(np.uint8)[cells])
    image.putpalette(_palette(picture.colours))
    image = image.convert("RGB")
    edge = np.sqrt(np.minimum(density / ROSE_TOP, 1.0))[cells] if len(picture.density) == 1 else 1.0
    cover = np.clip((edge - radius) * len(cells) / 2 + 0.5, 0, 1)
    image.putalpha(Image.fromarray((cover * 255).astype(np.uint8)))
    return image


def _fine_layer(card: Image.Image, scale: float) -> Sheet:
    """A clear sheet at several times a card's size. Pillow's lines are smooth only once it has been reduced."""
    return Sheet(Image.new("RGBA", (card.width * _FINE, card.height * _FINE)), _FINE * scale)


@lru_cache(4)
def _background(flat: bool, theme: Theme, scale: float) -> Image.Image:
    card = Sheet.panel(WIDTH, HEIGHT, theme, scale).image
    if flat:  # so that a rose's palest sectors show on a pale card
        (x, y), disc = _ROSE_CENTRE, _fine_layer(card, scale)
        disc.draw.ellipse(disc.at(x - _ROSE, y - _ROSE, x + _ROSE, y + _ROSE), theme.control)
        card.alpha_composite(disc.image.reduce(_FINE))
    return card


@lru_cache(8)
def _annotations(
    flat: bool, legend: tuple[str, str, str], colours: tuple[str, ...], theme: Theme, scale: float
) -> Image.Image:
    """The graticule, the colour bar, and the labels, which all stand clear of the map."""
    fine = _fine_layer(_background(flat, theme, scale), scale)
    draw, at, width = fine.draw, fine.at, max(round(0.8 * fine.scale), 1)
    labels: list[tuple[float, float, str, str]]
    if flat:
        (x, y), ring = _ROSE_CENTRE, _ROSE / np.sqrt(ROSE_TOP)
        draw.ellipse(at(x - ring, y - ring, x + ring, y + ring), None, "#777b8c", 2 * width)
        labels = [(x, y - _ROSE - 5, "ahead", "mm"), (x, y + _ROSE + 6, "behind", "mm")]
        labels += [(x - _ROSE - 5, y, "left", "rm"), (x + _ROSE + 5, y, "right", "lm")]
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
            inward, anchor = {-1.0: (-6, "lm"), 1.0: (6, "rm")}.get(place, (0, "mm"))
            labels.append((across + inward, top, text, anchor))
    layer = Sheet(fine.image.reduce(_FINE), scale)
    for x_at, y_at, text, anchor in labels:
        layer.write(x_at, y_at, text, 12, theme.text, anchor)
    if not flat:
        layer.write(x - 2 * h - 6, y + h - 2, "below", 10, theme.muted)
        layer.write(x - 2 * h + 4, y - h + 4, "above", 10, theme.muted)
    layer.colour_bar(x - 95, 173, 190, colours)
    for across, text, anchor in zip((-95, 0, 95), legend, ("lm", "mm", "rm"), strict=True):
        layer.write(x + across, 188, text, 11, theme.muted, anchor)
    return layer.image


def _gauge(card: Sheet, shown: NeighbourMap, theme: Theme) -> None:
    """The column beside the map, with γ as a number and a bar, and any doubt about it in words.

    The pattern's strength is not written here, since a map can have a strong pattern and a low γ.
    """
    for number, word in enumerate(shown.strength.rsplit(" ", 1) if shown.doubtful else ()):
        card.write(_SIDE, (96 if shown.flat else 75) + 16 * number, word, 13, theme.muted, "mm", "bold")
    if shown.flat:
        card.write(_SIDE - 31, 188, "γ", 11, theme.muted, face="symbol")
        card.write(_SIDE - 20, 188, "needs 3D", 11, theme.muted)
        return
    x, top, bottom = _SIDE - 9, 112, 188
    colour = theme.muted if shown.doubtful or shown.gamma is None else theme.accent
    card.write(_SIDE, 22, f"γ({shown.order})", 14, theme.text, "mm", "symbol")
    card.write(_SIDE, 48, "–" if shown.gamma is None else f"{shown.gamma:.2f}", 26, colour, "mm", "bold")
    card.draw.rectangle(card.at(x - 4, top, x + 4, bottom), theme.line)
    if shown.gamma is not None:
        level = bottom - (bottom - top) * np.clip(shown.gamma, 0.0, 1.0)
        card.draw.rectangle(card.at(x - 4, level, x + 4, bottom), colour)
    for value, text in ((0, "0"), (1 / 3, "1/3"), (1, "1")):
        card.write(x + 12, bottom - (bottom - top) * value, text, 11, theme.muted)
    third = bottom - (bottom - top) / 3
    card.draw.line(card.at(x - 8, third, x + 8, third), theme.text, max(round(card.scale), 1))


@lru_cache(4)
def small_map_card(shown: NeighbourMap, theme: Theme, scale: float, bins: bool = False) -> Pixels:
    """For a picture of two flocks: the map alone, over one line that has γ and any doubt about it."""
    card = Sheet.panel(*SMALL_SIZE, theme, scale)
    whole = Image.fromarray(map_card(shown, theme, scale, bins))
    card.image.paste(whole.crop((8 * scale, 26 * scale, 252 * scale, 166 * scale)), (round(4 * scale),) * 2)
    ink = theme.muted if shown.disordered or shown.could_be_chance else theme.accent
    words, left = shown.caution or shown.strength, 12.0
    if shown.gamma is not None:
        card.write(left, 156, f"γ({shown.order})", 13, theme.text, face="symbol")
        card.write(left + 36, 156, f"{shown.gamma:.2f}", 17, ink, face="bold")
        left += 80
    lines = textwrap.wrap(words, round((SMALL_SIZE[0] - left) / 5.3))[:2]
    for number, line in enumerate(lines):
        y, size = 156 + 12 * number - 6 * (len(lines) - 1), 10 if shown.caution else 13
        card.write(left, y, line, size, theme.warning if shown.caution else theme.text)
    return np.asarray(card.image)


@lru_cache(4)
def map_card(shown: NeighbourMap, theme: Theme, scale: float, bins: bool = False) -> Pixels:
    card = Sheet(_background(shown.flat and shown.pattern is not None, theme, scale).copy(), scale)
    if shown.pattern is None:
        for number, line in enumerate(textwrap.wrap(shown.finding, 32)):
            card.write(_CENTRE[0], _CENTRE[1] + 17 * number, line, 12.5, theme.muted, "mm")
    else:
        picture, (x, y) = map_picture(shown.pattern, bins), _ROSE_CENTRE if shown.flat else _CENTRE
        image = _painted(picture, scale)
        corner = round(x * scale - image.width / 2), round(y * scale - image.height / 2)
        card.image.alpha_composite(image, corner)
        card.image.alpha_composite(_annotations(shown.flat, picture.legend, picture.colours, theme, scale))
        # A caution takes a line of its own, and the finding moves up to make room.
        size, y = (11.5, 203) if shown.caution else (13, 209)
        card.write(12, y, shown.verdict, size, theme.text, face="bold")
    size = min(11.5, 11.5 * (WIDTH - 24) / max(font(11.5).getlength(shown.caution), 1))
    card.write(12, 216, shown.caution, size, theme.warning)
    card.write(12, 15, shown.title, 13, theme.text, face="bold")
    _gauge(card, shown, theme)
    return np.asarray(card.image)
