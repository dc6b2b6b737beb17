"""Numbers, ids and dates as people and spreadsheets write them."""

import math
import re
import unicodedata
import warnings
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UserError
from .table import Labels, shown

MISSING = frozenset(
    spelling
    for word in ("", "NaN", "-NaN", "NA", "N/A", "#N/A", "<NA>", "#NV", "None", "null", "-", "--", "?", ".")
    for spelling in (word, word.lower(), word.upper())
)
_NO_ID = frozenset(["", "nan", "NaN", "NA", "None", "#N/A", "null", "NULL"])
_UNASSIGNED = frozenset(["unassigned", "untracked", "unidentified", "n/a", "<na>"])
# Full-width letters and digits, spaces that do not break or do not show, and the true minus sign.
_LOOK_ALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    0xA0: 0x20,
    0x200B: None,
    0x2212: 0x2D,
}
_PLAIN = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
NUMERAL = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_CLOCK = re.compile(r"\d+:\d\d:\d\d(\.\d+)?")


def number(text: str, decimal: str = "") -> float | None:
    """A cell's value, NaN for a missing one, or None if it is not a number or is ambiguous, as 1,234 can be.

    If the file's `decimal` mark is not given, a comma is taken for one.
    """
    decimal = decimal or ("," if "," in text else ".")
    text = " ".join(text.split()).translate(_LOOK_ALIKES)
    if text in MISSING:
        return math.nan
    if grouped := _GROUPED.fullmatch(text):
        mark, more_groups, fraction = grouped.groups()
        if mark not in ".," or more_groups or fraction:
            text = text.replace(mark, "")
        elif mark != decimal:
            return None
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def is_number(text: str) -> bool:
    """Whether a cell holds a value under either decimal mark. A written NaN counts; an empty cell not."""
    if _PLAIN.fullmatch(text):
        return True
    return bool(text) and (number(text, ".") is not None or number(text, ",") is not None)


def tidy_label(name: str) -> str:
    """One spelling of a name: "7.0" is "7", and an accent is the same however Unicode composes it."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_LOOK_ALIKES).strip()
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", name)


def animal_labels(column: Labels) -> Labels:
    """Ids in natural order, so that the order of rows does not matter. Marks for "no animal" become -1."""
    tidy = [tidy_label(name) for name in column.names]
    names = {name for name in tidy if name not in _NO_ID and name.lower() not in _UNASSIGNED}
    # Trackers give -1 to what they could not assign, unless it is one of a run of negative ids or of a pair.
    if len(names) != 2 and sum(name.startswith("-") for name in names) == 1:
        names.discard("-1")
    place = {name: code for code, name in enumerate(sorted(names, key=natural_order))}
    return Labels(column.each([place.get(name, -1) for name in tidy], -1), list(place))


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """A sort key that puts "bird 2" before "bird 10"."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else (0, p) for i, p in enumerate(parts)], name


def numeric_order(name: str) -> tuple[str, list[float]]:
    """A sort key for names that hold a time, which puts "t0.25" before "t0.5"."""
    return NUMERAL.sub("", name), [float(digits) for digits in NUMERAL.findall(name)]


def looks_dated(cells: Sequence[str]) -> bool:
    return any(re.search(r"\d:\d\d|\d[-/.]\w+[-/.]\d", cell) and not is_number(cell) for cell in cells)


def dated_seconds(times: Labels, dates: Labels | None) -> Floats:
    """Seconds for each row, from timestamps, or from times of day with or without a column of dates."""
    if all(_CLOCK.fullmatch(name.replace(",", ".")) for name in times.names if name not in MISSING):
        clock = times.each([_time_of_day(name) for name in times.names], np.nan)
        if dates is not None:
            return clock + dates.each(_timestamps(dates.names), np.nan)
        moments = np.unique(clock[np.isfinite(clock)])
        if (np.diff(moments) > 20 * 3600).any():
            raise UserError("its times of day seem to run past midnight; add a column named date")
        return clock
    return times.each(_timestamps(times.names), np.nan)


def _time_of_day(text: str) -> float:
    if text in MISSING:
        return math.nan
    hours, minutes, seconds = map(float, text.replace(",", ".").split(":"))
    return hours * 3600 + minutes * 60 + seconds


def _timestamps(names: list[str]) -> Floats:
    """Seconds since 1970. Day-first and month-first dates are told apart only where the file settles it."""
    import pandas as pd
    from pandas.tseries.api import guess_datetime_format

    texts = pd.Series([None if name in MISSING else name for name in names], dtype=object)
    given = texts.notna().to_numpy()
    first = next((name for name in names if name not in MISSING), "")

    def parsed(form: str) -> Floats:
        moments = pd.to_datetime(texts, format=form, utc=True, errors="coerce")
        return np.asarray((moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds(), np.float64)

    readings = [parsed("ISO8601")]
    if np.isnan(readings[0][given]).any() and re.search(r"\d[-/. ]\w+[-/. ]\d", first):
        with warnings.catch_warnings(action="ignore"):
            orders = (False,) if re.match(r"\d{4}", first) else (False, True)
            forms = {guess_datetime_format(first[:60], dayfirst=order) for order in orders}
        for form in sorted(form.replace("%S.%f", "%S") for form in forms if form):
            readings.append(np.fmax(parsed(form), parsed(form.replace("%S", "%S.%f"))))
    whole = [reading for reading in readings if not np.isnan(reading[given]).any()]
    if not whole:
        best = min(readings, key=lambda reading: np.isnan(reading).sum())
        bad = names[np.flatnonzero(np.isnan(best) & given)[0]]
        raise UserError(f"the time {shown(bad)} is not understood; write seconds, or 2024-01-31 12:00:00.5")
    if given.any() and np.ptp((whole[0] - whole[-1])[given]) > 1:
        raise UserError(f"dates such as {shown(first)} may be day or month first; write them as 2024-01-31")
    return whole[0]
