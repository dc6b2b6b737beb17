"""Text laid over the scene, drawn with Pillow: captions, the legend, and the key to a picked bird."""

import math
import textwrap
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from ...desktop.theme import Theme, font_file
from ..colouring import Legend, along
from ..shot import Pixels


class KeyRow(NamedTuple):
    text: str
    symbol: str = ""  # "dot", "line", "ring", "arrow", "idle" (a faint arrow), or none
    colour: str = ""


@lru_cache(64)
def font(pixels: float, face: str = "regular") -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(face), max(pixels, 1.0), layout_engine=ImageFont.Layout.BASIC)


@lru_cache(512)
def _width(text: str, size: float, scale: float, face: str = "regular") -> float:
    """In nominal pixels. It is measured at the size drawn, since small letters are set wider."""
    return font(size * scale, face).getlength(text) / scale


def round_length(longest: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is no more than a length."""
    decade = 10.0 ** math.floor(math.log10(longest))
    return decade * max((each for each in (2, 5) if each * decade <= longest), default=1)


@lru_cache(32)
def _rounded(size: tuple[int, int], scale: float) -> Image.Image:
    mask = Image.new("L", (2 * size[0], 2 * size[1]))
    ImageDraw.Draw(mask).rounded_rectangle((0, 0, mask.width - 1, mask.height - 1), 16 * scale, fill=232)
    return mask.reduce(2)


@lru_cache(512)
def _lettering(text: str, pixels: float, face: str, anchor: str) -> tuple[Image.Image, int, int]:
    """Text as a mask, and the mask's corner from the anchor. It is cached because a bird's key changes so often."""
    left, top, right, bottom = map(int, font(pixels, face).getbbox(text, anchor=anchor))
    mask = Image.new("L", (right - left + 1, bottom - top + 1))
    ImageDraw.Draw(mask).text((-left, -top), text, 255, font(pixels, face), anchor)
    return mask, left, top


class Sheet:
    """A Pillow image that is drawn on in nominal pixels, which `scale` multiplies."""

    def __init__(self, image: Image.Image, scale: float) -> None:
        self.image, self.scale, self.draw = image, scale, ImageDraw.Draw(image)

    @classmethod
    def panel(cls, width: float, height: float, theme: Theme, scale: float) -> "Sheet":
        """A blank card, which is rounded and slightly see-through."""
        size = max(round(width * scale), 1), max(round(height * scale), 1)
        image = Image.new("RGBA", size, ImageColor.getrgb(theme.panel))
        image.putalpha(_rounded(size, scale))
        return cls(image, scale)

    def at(self, *coordinates: float) -> list[float]:
        """In the image's own pixels, as `draw` takes them."""
        return [each * self.scale for each in coordinates]

    def write(
        self, x: float, y: float, text: str, size: float, ink: str, anchor: str = "lm", face: str = "regular"
    ) -> None:
        mask, left, top = _lettering(text, size * self.scale, face, anchor)
        self.draw.bitmap((round(x * self.scale) + left, round(y * self.scale) + top), mask, ink)

    def colour_bar(self, x: float, y: float, width: float, colours: tuple[str, ...]) -> None:
        row = along(colours, np.linspace(0, 1, max(round(width * self.scale), 1)))
        bar = np.tile((row * 255).astype(np.uint8), (max(round(7 * self.scale), 1), 1, 1))
        self.image.paste(Image.fromarray(bar), (round(x * self.scale), round(y * self.scale)))


@lru_cache(8)
def caption_card(
    text: str, size: float, theme: Theme, scale: float, face: str = "bold", letters: int = 70
) -> Pixels:
    rows = textwrap.wrap(text, letters) or [""]
    width = max(_width(row, size, scale, face) for row in rows) + 1.8 * size
    card = Sheet.panel(width, size * (0.8 + 1.3 * len(rows)), theme, scale)
    for number, row in enumerate(rows):
        card.write(width / 2, size * (1.05 + 1.3 * number), row, size, theme.text, "mm", face)
    return np.asarray(card.image)


@lru_cache(32)
def key_card(title: str, rows: tuple[KeyRow, ...], theme: Theme, scale: float) -> Pixels:
    width = max([_width(title, 12.5, scale, "bold"), *(_width(row.text, 12, scale) + 26 for row in rows)])
    card = Sheet.panel(width + 26, 34 + 18 * len(rows), theme, scale)
    card.write(12, 17, title, 12.5, theme.text, face="bold")
    for number, (text, symbol, colour) in enumerate(rows):
        y = 37 + 18 * number
        if symbol:
            corner = round(12 * scale), round((y - 7) * scale)
            card.image.alpha_composite(_symbol(symbol, colour, scale), corner)
        card.write(38 if symbol else 12, y, text, 12, theme.muted if symbol in ("", "idle") else theme.text)
    return np.asarray(card.image)


@lru_cache(32)
def _symbol(symbol: str, colour: str, scale: float) -> Image.Image:
    image = Image.new("RGBA", (80, 56), (*ImageColor.getrgb(colour)[:3], 0))
    draw = ImageDraw.Draw(image)
    if symbol in ("dot", "ring"):
        draw.ellipse((16, 4, 64, 52), colour if symbol == "dot" else None, colour, 6)
    elif symbol == "line":
        draw.line((0, 28, 80, 28), colour, 7)
    else:
        ink = *ImageColor.getrgb(colour)[:3], 80 if symbol == "idle" else 255
        draw.line((0, 28, 50, 28), ink, 16)
        draw.polygon((46, 4, 80, 28, 46, 52), ink)
    return image.resize((max(round(20 * scale), 1), max(round(14 * scale), 1)), Image.Resampling.LANCZOS)


@lru_cache(64)
def scale_card(label: str, length: int, theme: Theme, scale: float) -> Pixels:
    """A bar so many pixels long, and what that length is."""
    card = Sheet.panel(length / scale + _width(label, 12, scale) + 28, 24, theme, scale)
    left, middle, thickness = round(10 * scale), 12 * scale, max(round(scale), 1)
    right = left + length
    card.draw.line((left, middle, right, middle), theme.text, thickness)
    for end in (left, right):
        card.draw.line((end, middle - 4 * scale, end, middle + 4 * scale), theme.text, thickness)
    card.write(right / scale + 8, 12, label, 12, theme.text)
    return np.asarray(card.image)


@lru_cache(32)
def pointer_card(text: str, degrees: int, theme: Theme, scale: float) -> Pixels:
    """Some words, after an arrow that points so many degrees anticlockwise from the right."""
    card = Sheet.panel(_width(text, 14, scale, "bold") + 46, 30, theme, scale)
    arrow = _symbol("arrow", theme.accent, scale).rotate(degrees, Image.Resampling.BICUBIC, expand=True)
    corner = max(round(19 * scale) - arrow.width // 2, 0), max(card.image.height - arrow.height, 0) // 2
    card.image.alpha_composite(arrow, corner)
    card.write(35, 15, text, 14, theme.text, face="bold")
    return np.asarray(card.image)


@lru_cache(8)
def legend_card(legend: Legend, theme: Theme, scale: float) -> Pixels:
    if legend.swatches or not legend.colours:
        rows = tuple(
            KeyRow(text, "dot", ink) for text, ink in zip(legend.labels, legend.colours, strict=True)
        )
        return key_card(legend.title, rows, theme, scale)
    width = max(_width(legend.title, 12.5, scale, "bold") + 26, 210)
    card = Sheet.panel(width, 62, theme, scale)
    card.write(12, 16, legend.title, 12.5, theme.text, face="bold")
    card.colour_bar(12, 30, width - 24, legend.colours)
    last = len(legend.labels) - 1
    for number, label in enumerate(legend.labels):
        anchor = "lm" if number == 0 else "rm" if number == last else "mm"
        card.write(12 + (width - 24) * number / last, 48, label, 11, theme.muted, anchor)
    return np.asarray(card.image)
