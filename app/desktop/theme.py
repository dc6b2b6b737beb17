"""One set of colours for the widgets, the plots and the canvas."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from flockcore.base.chart import PRINT_LINE, PRINT_MUTED, PRINT_SERIES

Rgb = tuple[float, float, float]

FONT_FAMILY, SYMBOL_FAMILY = "Open Sans", "DejaVu Serif"

# Fonts that come with our libraries, so that every machine has them. Open Sans draws γ much like y.
_FONTS = {
    "regular": ("vispy", "util/fonts/data/OpenSans-Regular.ttf"),
    "bold": ("vispy", "util/fonts/data/OpenSans-Bold.ttf"),
    "symbol": ("matplotlib", "mpl-data/fonts/ttf/DejaVuSerif-Italic.ttf"),
    "code": ("matplotlib", "mpl-data/fonts/ttf/DejaVuSansMono.ttf"),
}
FACES = tuple(_FONTS)


def font_file(face: str) -> Path:
    package, place = _FONTS[face]
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent / place


def rgb(colour: str) -> Rgb:
    """'#rrggbb' as three numbers from 0 to 1."""
    return int(colour[1:3], 16) / 255, int(colour[3:5], 16) / 255, int(colour[5:7], 16) / 255


@dataclass(frozen=True)
class Theme:
    name: str
    window: str
    panel: str
    control: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    warning: str
    # Orange, blue, pink and green in every theme; safe for any colour vision.
    series: tuple[str, str, str, str]
    zenith: str
    sky: str
    horizon: str
    glow: str
    ground: str
    bird: str
    hawk: str


DUSK = Theme(
    name="dusk",
    window="#12141f",
    panel="#1a1d2c",
    control="#272b40",
    line="#383d57",
    text="#e9e7f0",
    muted="#9da1b9",
    accent="#f5b26b",
    on_accent="#1a1408",
    warning="#ff9d8a",
    series=("#f5b26b", "#6fc3f0", "#e38fc0", "#5fd0a8"),
    zenith="#3c4f8f",
    sky="#a39ac6",
    horizon="#f2ae8c",
    glow="#ffdfa8",
    ground="#1b1d2b",
    bird="#0d0c16",
    hawk="#5c1410",
)
DAYLIGHT = Theme(
    name="daylight",
    window="#eceef2",
    panel="#ffffff",
    control="#e2e5ec",
    line=PRINT_LINE,
    text="#000000",
    muted=PRINT_MUTED,
    accent="#0052a3",
    on_accent="#ffffff",
    warning="#a82400",
    series=PRINT_SERIES,
    zenith="#cfe3fa",
    sky="#e8f1fc",
    horizon="#ffffff",
    glow="#ffffff",
    ground="#c3d2bb",
    bird="#000000",
    hawk="#a82400",
)
THEMES = {theme.name: theme for theme in (DUSK, DAYLIGHT)}
