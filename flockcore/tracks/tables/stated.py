"""A frame rate or a unit of length that stands in words: above a table, or in a small file beside it."""

import re
from pathlib import Path

from ...base.decoding import read_text
from ..sightings import Sightings
from .names import length_unit
from .table import shown

RATE_NAME = re.compile(r"fps|frame[ _-]?rate|frames[ _-]per[ _-]second|sampl(?:e|ing)[ _-](?:rate|frequency)")

_NUMBER = r"(\d{1,9}(?:[.,]\d{1,20})?(?:e[+-]?\d{1,2})?(?:/\d{1,9})?)(?![\d.]*\s*khz)"
_JOIN = r"""["']?(?: ?[(\[](?:hz|fps|1/s)[)\]])?["']?[ \t:=,;|"']{1,12}"""
_RATE = re.compile(rf"(?<![a-z])(?:{RATE_NAME.pattern})({_JOIN}){_NUMBER}|(?<![\w.,]){_NUMBER} ?fps\b")
_UNIT = re.compile(
    rf"""(?:(?:length|position|coordinate|distance|spatial)s?[ _-]"""
    rf"""|(?:^|[#%/{{,;"'])[ \t]{{0,20}})units?{_JOIN}(\w+)\b(?!/)"""
    r"|\b(?:coordinates|positions?|lengths|[yz]:?)(?: are| given)* \(?in (\w+)\b(?!/)",
    re.MULTILINE,
)
SIDE_SUFFIXES = (".json", ".yaml", ".yml", ".toml", ".meta")
_LARGEST_SIDE_FILE = 2**20


def heed(found: Sightings, text: str, whose: str) -> None:
    """Take from the text any frame rate or unit that `found` lacks, unless it states two different ones."""
    if found.exported:
        return
    text = text.lower()
    rates = {_rate(join, first or second) for join, first, second in _RATE.findall(text)}
    if found.fps is None and len(rates) > 1:
        found.notes.append(f"{whose} states several frame rates, so none was used.")
    elif rates:
        set_rate(found, rates.pop(), whose)
    units = {length_unit(f"({first or second})") for first, second in _UNIT.findall(text)} - {"", "deg"}
    if len(units) == 1 and not found.length_unit:
        found.length_unit = units.pop()
        found.notes.append(f"{whose} states the unit of length.")


def set_rate(found: Sightings, rate: float, whose: str) -> None:
    if found.fps is None and 1e-12 < rate < 1e12:
        found.fps = rate
        found.notes.append(f"{whose} states {rate:g} frames per second.")


def heed_side_files(found: Sightings, path: Path) -> None:
    folder, stems = path, ["metadata", "attributes"]
    if not path.is_dir():
        folder, stems = path.parent, [path.name.partition(".")[0], path.stem, path.name, *stems]
    names = [stem + suffix for stem in dict.fromkeys(stems) for suffix in SIDE_SUFFIXES]
    for side in (*names, "metadata.txt"):
        if side != path.name and (text := side_text(folder / side)):
            heed(found, text, shown(side))


def side_text(path: Path) -> str:
    """The text of a file beside the tracks, or "" if it is missing, large or unreadable."""
    try:
        return read_text(path) if path.stat().st_size <= _LARGEST_SIDE_FILE else ""
    except (OSError, ValueError):
        return ""


def _rate(join: str, text: str) -> float:
    """The rate that follows the punctuation in `join`. If that has a comma, commas are not decimal marks."""
    text = text.partition(",")[0] if "," in join and '"' not in join else text
    over, _, under = text.replace(",", ".").partition("/")
    return float(over) / (float(under or 1) or 1)
