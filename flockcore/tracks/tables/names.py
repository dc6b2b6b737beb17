"""What a column's header says: its role, its unit, and which animal or body part it belongs to."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache


def _spellings(text: str) -> dict[str, str]:
    return {word: group.split()[0] for group in text.split(",") for word in group.split()}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_LONGEST_HEADER = 200

METRES = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "ft": 0.3048}
SECONDS = {"d": 86400.0, "h": 3600.0, "min": 60.0, "s": 1.0, "cs": 1e-2, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}

_LENGTH_UNITS = _spellings(
    "km, m metre metres meter meters, cm centimetre centimetres centimeter centimeters, "
    "mm millimetre millimetres millimeter millimeters, µm μm um micron microns, ft feet, px pix pixel pixels, "
    "BL bl, deg degree degrees °"
)
_TIME_UNITS = _spellings(
    "d day days, h hr hour hours, min mins minute minutes, s sec secs second seconds, "
    "cs csec centisec centisecond centiseconds, ms msec millis millisec millisecond milliseconds, "
    "µs μs us usec micros microsec microsecond microseconds, ns nanosecond nanoseconds, frame frames"
)
SUBJECT = (
    "(track|trajectory|traj|tracklet|individual|indiv|ind|animal|bird|fish|object|obj|particle|agent|tag|"
    "subject|target|boid|pigeon|bat|insect|fly|bee|ant|cell|person|pers|pedestrian|ped|turtle|sheep|mosquito|midge)"
)
_NUMBER = "(id|no|nr|n|num|number|idx|index)"
TRIAL = re.compile(
    "(?:arena|trial|run|replicate|replication|rep|experiment|exp|session|tank|well|dish|chamber|video|"
    "simulation|sim|episode|recording)(?:id|no|nr|num|number|idx|index|name|path)?"
)
BODY_PART = re.compile(
    r"\b(head|nose|snout|beak|neck|thorax|abdomen|body|back|tail|tailbase|centroid|center|centre|"
    r"wing|fin|ear|eye|leg|paw|antenna)\b"
)
# Matched against a header's letters and digits. Of two time columns, the earlier pattern wins.
_WHOLE_NAMES = (
    ("id", f"id|tid|identity|identifier|name|{SUBJECT}({_NUMBER}|name|(local)?identifier)?|id{SUBJECT}"),
    ("frame", f"(frame|step|timestep|slice|tick)s?{_NUMBER}?|fr|imagenumber"),
    ("t", "t|times?|positiont|(elapsed|trial)time|timeelapsed|elapsed|zeit|temps|tiempo"),
    ("t", "(gps|utc|unix|recording)?(timestamps?|datetime|time)(utc)?|utc"),
    ("date", "(utc|gps)?date"),
    ("lon", "(location|gps)?(lon|long|lng|longitude)"),
    ("lat", "(location|gps)?(lat|latitude)"),
    ("height", "(gps)?(alt|altitude|elevation|height)(above(msl|ellipsoid|meansealevel)|raw)?|up"),
    ("x", "px|east|easting"),
    ("y", "py|north|northing"),
    ("z", "pz"),
    ("depth", "depth"),
)
_PLAIN = _words("pos position positions coord coords coordinate cor loc location")
_VELOCITY = _words("v vel velo velocity speed dot")
_NOT_A_PLACE = _words(
    "acc accel acceleration dt err error std sd sigma var variance size delta diff dir direction heading "
    "orientation force gyro mag magnetic tilt offset"
)
_AFFIX = "|".join(
    [*_PLAIN, *_VELOCITY, "splined?|smooth(?:ed)?|filt(?:ered)?|raw|centroid|center|centre|mm|cm|px|m"]
)
_GLUED = re.compile(f"({_AFFIX}|{SUBJECT.replace('(', '(?:')})?([xyz])({_AFFIX})?")


@dataclass(frozen=True)
class Meaning:
    """`role` is "" for an unknown header. `label` is what remains of a coordinate's: "2" of "X2 (cm)"."""

    role: str = ""
    unit: str = ""
    label: str = ""
    rank: int = 0


def meaning(header: str) -> Meaning:
    return _meaning(header[:_LONGEST_HEADER])


@lru_cache(maxsize=4096)  # The files of a folder repeat their headers.
def _meaning(header: str) -> Meaning:
    name, bracketed = _split_brackets(header)
    if not name.strip() and not is_unit(header):  # NetLogo's [step]
        name, bracketed = bracketed, ""
    words = _split(name)
    if not words:
        return Meaning()
    if "".join(words) in _TIME_UNITS and len("".join(words)) > 2 and not "".join(words).startswith("frame"):
        # Days, hours and minutes on their own are more often parts of a date than the clock itself.
        unit = _TIME_UNITS["".join(words)]
        return Meaning("t", unit, rank=len(_WHOLE_NAMES)) if SECONDS[unit] <= 1 else Meaning()
    for candidate in (words, _without_unit(words, _TIME_UNITS), _without_unit(words, _LENGTH_UNITS)):
        for rank, (role, pattern) in enumerate(_WHOLE_NAMES):
            if re.fullmatch(pattern, "".join(candidate)):
                return Meaning(role, time_unit(header) if role == "t" else length_unit(header), rank=rank)
    if derivative := re.fullmatch(r"d([xyz])dt(.*)", "".join(words)):
        return Meaning("v" + derivative[1], length_unit(header))
    # Brackets that hold no unit tell columns apart, as in "x (head)" or "x[2]".
    extra = [] if length_unit(header) else _split(bracketed)
    return _coordinate(words, extra, header) or _coordinate(plain_words(name), extra, header) or Meaning()


def meanings(headers: list[str]) -> list[Meaning]:
    """The meaning of each header in context: beside x_A and x_B, x_M is animal M, and not x in metres."""
    found = [meaning(header) for header in headers]
    if sum(m.role == "x" and len(m.label) == 1 and m.label.isalpha() for m in found) < 2:
        return found
    return [Meaning(m.role, label="m") if (m.unit, m.label) == ("m", "") else m for m in found]


def plain_words(header: str) -> list[str]:
    """The words and numbers of a header, in lower case, however they were joined."""
    return _split(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", header[:_LONGEST_HEADER]))


def length_unit(header: str) -> str:
    """The unit of a position, or the length part of a velocity's unit; "" if the header gives none."""
    name, bracketed = _split_brackets(header)
    words = _without_rate(_split(name))
    inside = _split(bracketed)[:1] or [bracketed.strip()]
    return _LENGTH_UNITS.get(inside[0]) or (_LENGTH_UNITS.get(words[-1], "") if len(words) > 1 else "")


def time_unit(header: str) -> str:
    name, bracketed = _split_brackets(header)
    words = [*_split(bracketed)[:1], *_split(name)[-1:]]
    return next((_TIME_UNITS[word] for word in words if word in _TIME_UNITS), "")


def is_unit(text: str) -> bool:
    """Whether a cell holds just a unit, as in a row of units under the header."""
    words = _without_rate(_split(text))
    return len(words) == 1 and (words[0] in _LENGTH_UNITS or words[0] in _TIME_UNITS)


def _coordinate(words: list[str], extra: list[str], header: str) -> Meaning | None:
    words = [part for word in words for part in _unglued(word)]
    words = _without_rate(words)
    unit = length_unit(header) or (_LENGTH_UNITS.get(words[-1], "") if len(words) > 1 else "")
    words = _without_unit(words, _LENGTH_UNITS) + extra
    axes = [word for word in words if word in ("x", "y", "z")]
    if len(axes) != 1 or _NOT_A_PLACE.intersection(words):
        return None
    label = " ".join(word for word in words if word not in {*axes, *_PLAIN, *_VELOCITY})
    return Meaning(("v" if _VELOCITY.intersection(words) else "") + axes[0], unit, label)


def _unglued(word: str) -> list[str]:
    glued = _GLUED.fullmatch(word)
    return [part for part in glued.groups() if part] if glued else [word]


def _split_brackets(header: str) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", header[:_LONGEST_HEADER])
    brackets = r"[(\[{]([^)\]}]*)[)\]}]"
    return re.sub(brackets, " ", text), " ".join(re.findall(brackets, text))


def _split(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", text.casefold())


def _without_rate(words: list[str]) -> list[str]:
    """The words less the "per second" of a closing unit such as m/s."""
    rate = len(words) > 1 and words[-2] in _LENGTH_UNITS and words[-1] in _TIME_UNITS
    return words[:-1] if rate else words


def _without_unit(words: list[str], units: dict[str, str]) -> list[str]:
    if len(words) < 2 or words[-1] not in units:
        return words
    return words[:-2] if len(words) > 2 and words[-2] == "in" else words[:-1]
