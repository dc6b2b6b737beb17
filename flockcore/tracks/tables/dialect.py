"""How a text table is laid out, judged from its first lines: separator, decimal mark, header, first row."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from ...base.errors import UserError
from ..limits import check_columns
from .names import is_unit, meaning
from .spelling import MISSING, is_number
from .table import NoRows, shown

SPACES = " "
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
COMMENT_MARKS = ("#", "%", "//")
# A line that holds only a number or a rule of dashes, or that starts with a word such as "step" and a number.
HEADING = re.compile(
    r"[-=* \t]*+(?:[-+.\de]++|(?:t|time|step|time ?step|frame|iter(?:ation)?|tick|generation)[ :=#]++\d[-+.\de]*+"
    r"(?:[ ,;]*+[a-z]++[ :=]++[-+.\de]++)*+|t\d++)?[-=*: \t\n]*+",
    re.IGNORECASE,
)

Row = list[str]
Tiers = Callable[[list[Row]], tuple[int, Row] | None]  # Joins a format's header of several rows.


@dataclass(frozen=True)
class Dialect:
    """`start` is the number of lines before the data, and `sample` the first rows of data.

    In a `headed` table, lines such as "step 10" stand between the frames.
    """

    separator: str
    decimal: str
    headers: list[str]
    header_line: str
    start: int
    sample: list[Row]
    headed: bool = False


def is_comment(line: str) -> bool:
    text = line.lstrip(' "')
    return text.startswith(COMMENT_MARKS) and not text.startswith(("#N/A", "#NV"))


def split(line: str, separator: str) -> Row:
    text = line.replace("\t", " ").strip() if separator == SPACES else line.rstrip("\n")
    if '"' not in text:
        return text.split() if separator == SPACES else [cell.strip() for cell in text.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True))]
    except csv.Error as error:
        raise UserError(f"the line {shown(text)} cannot be split into cells ({error})") from error


def sniff(lines: list[str], tiers: Tiers | None = None) -> Dialect:
    body = {i: line for i, line in enumerate(lines) if line.strip() and not is_comment(line)}
    headings = [i for i, line in body.items() if line.endswith("\n") and HEADING.fullmatch(line)]
    body = {i: body[i] for i in sorted(body.keys() - headings)}
    lines = [line if i in body or is_comment(line) else "\n" for i, line in enumerate(lines)]
    separator = _separator(list(body.values())[-30:])
    rows = {i: split(line, separator) for i, line in body.items()}
    numeric = {i: _numeric_columns(row) for i, row in rows.items()}
    heading = next((i for i in rows if not numeric[i] and _names_coordinates(rows[i])), -1)
    data = [i for i in rows if i > heading and len(numeric[i]) >= 2]
    if not data:
        raise NoRows(
            "it has no rows of numbers (separated by commas, semicolons, tabs or spaces) outside comments"
        )
    check_columns(max(len(rows[i]) for i in data))
    width = Counter(len(rows[i]) for i in data).most_common(1)[0][0]
    counts = Counter(column for i in data for column in numeric[i])
    usual = {column for column, count in counts.items() if count * 2 > len(data)}

    def fits(i: int) -> bool:
        """Whether a line is like the bulk of the data, as a line of settings above the header is not."""
        texts = {column for column in usual - numeric[i] if "".join(rows[i][column : column + 1])}
        return not texts and len(rows[i]) > max(usual, default=0) and not _counts_columns(rows[i])

    first = next((i for i in data if fits(i)), data[0])
    at, headers = _header(lines[:first], separator, rows[first], tiers)
    # A faulty first row belongs to the data, where it is reported, and not to the title.
    if at is None:
        start = first
        while start - 1 in data and len(rows[start - 1]) == width:
            start -= 1
    else:
        values = next(i for i in rows if i > at and (numeric[i] or i == first))
        subheaders = [i for i in rows if at < i < values and any(rows[i])]
        headers = _with_units(headers, [rows[i] for i in subheaders])
        start = max([at, *subheaders]) + 1
    sample = [row for i, row in rows.items() if i >= start and any(row)]
    filled = max(len(_trimmed(row)) for row in sample if sum(map(bool, row)) > 1)
    if at is None:
        headers = [""] * filled
    elif len(headers) == filled - 1 and lines[first].startswith('"') and lines[at].startswith('"'):
        headers = ["", *headers]  # R leaves its column of row names without a header.
    header_line = "" if at is None else lines[at]
    return Dialect(
        separator, _decimal(sample, separator), headers, header_line, start, sample, bool(headings)
    )


def _numeric_columns(row: Row) -> set[int]:
    """The columns that hold numbers. A row of units has none, though its dashes look like missing values."""
    columns = {column for column, cell in enumerate(row) if is_number(cell)}
    blank = all(row[column] in ("-", "--") for column in columns)
    return set() if blank and any(map(is_unit, row)) else columns


def _separator(lines: list[str]) -> str:
    cells = {mark: [cell for line in lines for cell in split(line, mark)[:200]] for mark in SEPARATORS}
    score = {mark: sum(map(is_number, cells[mark])) for mark in SEPARATORS}
    best = max((mark for mark in SEPARATORS if mark != SPACES), key=lambda mark: score[mark])
    # Spaces also occur inside names and dates, so they separate only where nothing else does the job.
    unsplit = any(re.fullmatch(r"[-+.,\deE]+(\s+[-+.,\deE]+)+", cell) for cell in cells[best])
    needed = unsplit or score[best] < max(2, len(lines) // 2)
    return SPACES if needed and score[SPACES] > score[best] else best


def _header(
    lines: list[str], separator: str, first_row: Row, tiers: Tiers | None
) -> tuple[int | None, list[str]]:
    """The line that names the columns, which may be a comment, and the names."""
    rows = [_trimmed(split(re.sub(r"^\s*(#+|%+|//) *", "", line), separator)) for line in lines]
    if tiers and (tiered := tiers(rows)):
        return tiered
    if separator == SPACES:
        rows = [_reattached_units(row) for row in rows]
    width = len(_trimmed(first_row))
    named = [i for i, row in enumerate(rows) if _names_coordinates(row)]
    plain = [i for i in named if not is_comment(lines[i]) and width - 1 <= len(rows[i])]
    if separator == SPACES:
        plain = [i for i in plain if len(rows[i]) <= width]
    if plain:
        return plain[-1], rows[plain[-1]]
    fitting = [i for i, row in enumerate(rows) if width <= len(row) <= len(first_row)]
    if commented := [i for i in fitting if i in named]:
        return commented[-1], rows[commented[-1]]
    for i in reversed(range(len(rows))):
        words = not any(map(is_number, rows[i])) or _counts_columns(rows[i])
        if words and not is_comment(lines[i]) and (i in fitting or (i in named and separator != SPACES)):
            return i, rows[i]
    # A last comment with a word for each column is a header, whatever separates the words.
    last = _reattached_units(re.findall(r"[^\s,;#%]+", lines[-1])) if lines and is_comment(lines[-1]) else []
    if len(last) == width and not any(map(is_number, last)):
        return len(lines) - 1, last
    return None, []


def _names_coordinates(row: Row) -> bool:
    roles = {meaning(cell).role for cell in row[:200]}
    return {"x", "y"} <= roles or {"lon", "lat"} <= roles


def _counts_columns(row: Row) -> bool:
    """Whether a row is the 0, 1, 2, ... that pandas writes above columns without names."""
    cells = _trimmed(row[1:] if row and not row[0] else row)
    return len(cells) >= 4 and cells == [str(column) for column in range(len(cells))]


def _trimmed(row: Row) -> Row:
    return row[: max((column + 1 for column, cell in enumerate(row) if cell), default=0)]


def _reattached_units(row: Row) -> Row:
    """Undo the split of "x (m)" in a table separated by spaces."""
    joined: Row = []
    for cell in row:
        if joined and cell.startswith(("(", "[")):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _with_units(headers: list[str], below: list[Row]) -> list[str]:
    """Headers with the units that the last row between them and the data gives."""
    units = next((row for row in reversed(below) if any(map(is_unit, row))), []) + [""] * len(headers)
    return [
        f"{header} ({unit.strip('()[]')})" if is_unit(unit) and unit != header else header
        for header, unit in zip(headers, units, strict=False)
    ]


def _decimal(sample: list[Row], separator: str) -> str:
    cells = [cell for row in sample for cell in row if cell not in MISSING and is_number(cell)]
    marks = Counter(mark for cell in cells for mark in re.findall(r"[.,]", cell)[-1:])
    # Beside decimal points, a comma before exactly three digits may well mark thousands.
    certain = any("," in cell and not re.search(r"[1-9]\d*,\d{3}\b", cell) for cell in cells)
    decimal = "," if marks[","] and (certain or not marks["."]) else "."
    if decimal == "," or separator == ";":
        _refuse_thousands(sample, decimal)
    return decimal


def _refuse_thousands(sample: list[Row], decimal: str) -> None:
    """Refuse a column that goes from 998 to 1,002: it has more likely passed a thousand than dropped to one."""
    for column in range(min(200, len(sample[0]))):
        cells = [row[column] for row in sample if column < len(row)]
        marked = [cell for cell in cells if decimal in cell]
        grouped = all(re.fullmatch(r"-?[1-9]\d?[.,]\d{3}", cell) for cell in marked)
        if marked and grouped and any(re.fullmatch(r"-?\d{3}", cell) for cell in cells):
            raise UserError(
                f"{shown(marked[0])} in column {column + 1} may hold a decimal mark or a thousands "
                "separator; save the table without thousands separators"
            )
