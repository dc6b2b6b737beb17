"""Text tables. They are read in blocks of lines, so that progress can be shown and errors can give a line number."""

import io
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.decoding import codec_name, detect_encoding, is_guessed
from ...base.errors import UserError
from ..limits import LARGEST_FILE, MOST_ROWS, check_numbers, check_rows
from ..sightings import TrackFile
from .dialect import COMMENT_MARKS, HEADING, SEPARATORS, SPACES, Dialect, Tiers, is_comment, sniff, split
from .spelling import MISSING, is_number, number
from .table import PREVIEW_ROWS, Labels, LoadedColumns, Table, shown

Block = tuple[list[str], Sequence[int]]  # lines, and their numbers in the file

READ_AS = "Read as"
OPEN_END = "The last line has no line end, and may be cut short."

_BLOCK = 2**22
_LONGEST_LINE = 2**22
_SAMPLE_LINES = 200
_SAMPLE_SIZE = 2**16
_POINT = re.compile(r"[(\[{<] *(?:np\.\w+\(|[-+]?[\d.][-+\d.eE]{0,30}[,;\t ] *[-+]?[\d.])")
_QUOTED_POINT = re.compile(r'"[(\[]')
_WRAPPING = re.compile(r"np\.\w+|array|P?Vec(?:tor)?[23]?[df]?|[()\[\]{}<>,;\"]")


def text_table(source: TrackFile, tiers: Tiers | None = None) -> Table:
    path = source.path
    encoding = detect_encoding(path, LARGEST_FILE)
    with path.open(encoding=encoding) as file:
        lines = _first_lines(file)
    # Brackets around points say nothing that the order of the numbers does not. In quotes, a point is one cell.
    data = [line for line in lines[-10:] if not is_comment(line)]
    points = [line for line in data if _POINT.search(line) and len(_QUOTED_POINT.findall(line)) not in (1, 2)]
    with_numbers = sum(bool(re.search(r"\d\W+\d", line)) for line in data)
    bracketed = 2 * len(points) > with_numbers and not _in_cells(points)
    tidy = partial(_WRAPPING.sub, " ") if bracketed else str
    whole, starts = _rejoined(list(map(tidy, lines)))
    dialect = sniff(whole, tiers)
    dialect = replace(dialect, start=[*starts, len(lines)][dialect.start])
    _refuse_too_many_lines(path, lines)
    width = len(dialect.headers)

    def padded(rows: Iterable[list[str]]) -> list[list[str]]:
        return [(row + [""] * width)[:width] for row in rows]

    def first(rows: int) -> list[list[str]]:
        with path.open(encoding=encoding) as file:
            block, _ = next(_blocks(file, dialect, {}, tidy), ([], []))
        return padded(split(line, dialect.separator) for line in _rejoined(block[:rows])[0])

    def blocks(rows: int) -> Ints:
        with path.open(encoding=encoding) as file:
            line_numbers = chain.from_iterable(numbers for _, numbers in _blocks(file, dialect, {}, tidy))
            return np.append(0, np.cumsum(np.diff(np.fromiter(islice(line_numbers, rows), np.int64)) > 1))

    def load(numbers: Collection[int], labels: Collection[int]) -> LoadedColumns:
        remarks: dict[str, int] = {}
        with opened(source, encoding) as (file, tell):
            return load_lines(_blocks(file, dialect, remarks, tidy), dialect, numbers, labels, tell, remarks)

    note = f"{READ_AS} {codec_name(encoding)} text separated by {SEPARATORS[dialect.separator]}"
    note += ", with decimal commas" if dialect.decimal == "," else ""
    notes = [f"{note}; the data start on line {dialect.start + 1}.", *guess_notes(encoding)]
    preamble = "".join(line[:2000] for line in lines[: dialect.start] if line != dialect.header_line)
    inner = re.search(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]", points[0]) if bracketed else None
    size = len(tidy(inner[1]).split()) if inner else 0
    preview = padded(dialect.sample[:PREVIEW_ROWS])
    return Table(dialect.headers, preview, load, first, notes, preamble, blocks, point_size=size)


def _in_cells(lines: list[str]) -> bool:
    """Whether each line has one or two points that are cells of their own, as in 3,[1.5 2.5]."""
    cells = [re.split(r"[\t;]" if re.search(r"[\t;]", line) else ",", line) for line in lines]
    counts = [sum(bool(re.fullmatch(r"[(\[].*[)\]]", cell.strip())) for cell in row) for row in cells]
    return all(0 < count < min(3, len(row)) for count, row in zip(counts, cells, strict=True))


def _rejoined(lines: list[str]) -> tuple[list[str], list[int]]:
    """Join the lines over which a quoted cell runs. Also gives the index at which each joined line starts."""
    whole, starts, at = [], [], 0
    while at < len(lines):
        end = at
        if lines[at].count('"') % 2 and re.search(r'(^|[,;|\t])"[^"]*$', lines[at]):
            end = next((i for i in range(at + 1, min(at + 10, len(lines))) if lines[i].count('"') % 2), at)
        whole.append("".join(line.replace("\n", " ") for line in lines[at:end]) + lines[end])
        starts.append(at)
        at = end + 1
    return whole, starts


def guess_notes(encoding: str) -> list[str]:
    name = codec_name(encoding)
    note = f"The file does not state its encoding, which was guessed as {name}; check the names."
    return [note] if is_guessed(encoding) else []


@contextmanager
def opened(source: TrackFile, encoding: str = "") -> Iterator[tuple[TextIO, Callable[[], None]]]:
    """The file as text, and a function that reports how far it has been read."""
    encoding = encoding or detect_encoding(source.path, LARGEST_FILE)
    size = source.path.stat().st_size or 1
    with source.path.open("rb") as raw, io.TextIOWrapper(raw, encoding) as file:
        yield file, lambda: source.progress(min(1.0, raw.tell() / size))


def numbered_lines(file: TextIO) -> Iterator[tuple[int, str]]:
    for count, line in enumerate(iter(partial(file.readline, _LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise UserError(f"line {count:,} is too long: the limit is {_LONGEST_LINE:,} characters")
        yield count, line.strip("\ufeff\x1a")


def _first_lines(file: TextIO) -> list[str]:
    """Enough lines to get past a long preamble and see a fair sample of the data."""
    lines: list[str] = []
    rows = size = 0
    for count, line in numbered_lines(file):
        if count > 20_000 or rows >= _SAMPLE_LINES or (size >= _SAMPLE_SIZE and rows >= 10):
            break
        lines.append(line)
        if not is_comment(line) and re.search(r'\d[,;|"\s]+[-+−.]?\d', line):
            rows, size = rows + 1, size + len(line)
    return lines


def _refuse_too_many_lines(path: Path, sample: list[str]) -> None:
    """Refuse a file with too many rows early. Counting lines is a hundred times quicker than parsing them."""
    if path.stat().st_size * len(sample) > MOST_ROWS * sum(map(len, sample)):
        lines = 0
        with path.open("rb") as file:
            while block := file.read(_BLOCK):
                lines += block.count(b"\n")
                check_rows(lines - len(sample))


def load_lines(
    blocks: Iterable[Block],
    dialect: Dialect,
    numbers: Collection[int],
    labels: Collection[int],
    tell: Callable[[], None],
    remarks: dict[str, int],
) -> LoadedColumns:
    """Columns from blocks of lines. `remarks` maps each note, with {} for a line number, to that number."""
    number_blocks: dict[int, list[Floats]] = {column: [] for column in numbers}
    code_blocks: dict[int, list[Ints]] = {column: [] for column in labels}
    names: dict[int, dict[str, int]] = {column: {} for column in labels}
    rows = used_rows = 0
    for lines, line_numbers in blocks:
        block = _parse(lines, line_numbers, dialect, numbers, labels, remarks)
        for column in numbers:
            number_blocks[column].append(_numbers(block[column], line_numbers, dialect))
        for column in labels:
            code_blocks[column].append(_codes(block[column], names[column]))
        # Spreadsheets pad a table with rows of bare separators.
        padding = next((i for i, line in enumerate(reversed(lines)) if line.strip(' \t\n,;|"')), None)
        rows += len(block)
        used_rows = used_rows if padding is None else rows - padding
        check_rows(rows)
        check_numbers(rows * len(numbers))
        tell()
    return LoadedColumns(
        used_rows,
        {c: np.concatenate([np.empty(0), *number_blocks.pop(c)])[:used_rows] for c in list(number_blocks)},
        {
            c: Labels(np.concatenate([np.empty(0, np.int64), *blocks])[:used_rows], list(names[c]))
            for c, blocks in code_blocks.items()
        },
        [remark.format(f"{line:,}") for remark, line in remarks.items()],
    )


def _blocks(
    file: TextIO, dialect: Dialect, remarks: dict[str, int], tidy: Callable[[str], str]
) -> Iterator[Block]:
    """Lines of data with their line numbers, less blank lines, comments and repeats of the header."""
    done = sum(1 for _ in islice(file, dialect.start))
    while text := file.read(_BLOCK) + file.readline(_LONGEST_LINE):
        for _ in range(100):  # A quoted cell may run over several lines; keep it in one block.
            if text.count('"') % 2 == 0:
                break
            text += file.readline(_LONGEST_LINE)
        ended = text.rstrip(" \x1a").endswith((")", "]", "}"))
        text = tidy(text.replace("\ufeff", "").rstrip("\x1a"))
        lines = text.removesuffix("\n").split("\n")
        header = dialect.header_line.rstrip("\n")
        if text.endswith("\n") and not dialect.headed and not _needs_sifting(text, header):
            yield lines, range(done + 1, done + len(lines) + 1)
            done += len(lines)
            continue
        kept = [i for i, line in enumerate(lines) if line.strip(" ") and line != header]
        if dialect.separator != "\t":
            kept = [i for i in kept if not lines[i].isspace()]
        if dialect.headed:
            kept = [i for i in kept if lines[i].isspace() or not HEADING.fullmatch(lines[i])]
        marked = any(mark in text for mark in COMMENT_MARKS)
        if marked and (comments := [i for i in kept if is_comment(lines[i])]):
            remarks.setdefault("Comments among the rows were skipped, from line {}.", done + comments[0] + 1)
            kept = sorted(set(kept).difference(comments))
        if len(kept) > 1 and kept[-1] == len(lines) - 1 and not text.endswith("\n"):
            *above, last = (split(lines[i], dialect.separator) for i in kept[-_SAMPLE_LINES:])
            lacks_cells = len(last) < min(len(dialect.headers), len(above[-1]))
            if lacks_cells or (not ended and cut_number(last, above)):
                remarks["The last line, {}, is cut short and was left out."] = done + kept.pop() + 1
            elif not ended:
                remarks[OPEN_END] = 0
        if kept:
            yield [lines[i] for i in kept], [done + i + 1 for i in kept]
        done += len(lines)


def _needs_sifting(text: str, header: str) -> bool:
    """Whether a block may hold more than data. Most do not, and this is far quicker than testing each line."""
    marks = (*COMMENT_MARKS, header or "#")
    return text[0].isspace() or any(mark in text for mark in marks) or bool(re.search(r"\n\s*\n", text))


def cut_number(last: list[str], above: list[list[str]]) -> bool:
    """Whether a row ends in a number with too few digits, by the way in which the rows above it are written."""
    cells = [row[len(last) - 1] for row in above if last and len(row) >= len(last)]
    if len(cells) < 8 or not all(map(is_number, cells)) or not re.fullmatch(r"[-+.,\deE]*", last[-1]):
        return False
    own, *others = (len(re.sub(r"^[^.,]*", "", cell)) for cell in (last[-1], *cells))
    return not is_number(last[-1]) or own < (min(others) if min(others) == max(others) else min(others) / 2)


def _parse(
    lines: list[str],
    line_numbers: Sequence[int],
    dialect: Dialect,
    numbers: Collection[int],
    labels: Collection[int],
    remarks: dict[str, int],
) -> Any:
    import pandas as pd

    text = "\n".join([*lines, ""]).encode()
    _check_widths(lines, line_numbers, dialect, text, remarks)
    width = len(dialect.headers)
    # A full first row fixes the number of columns, however short the real rows are.
    ruler = dialect.separator.join("0" * width)
    open_quotes = (n for n, line in zip(line_numbers, lines, strict=True) if line.count('"') % 2)
    try:
        with warnings.catch_warnings(action="ignore"):
            block = pd.read_csv(
                io.BytesIO(f"{ruler}\n".encode() + text),
                sep=r"\s+" if dialect.separator == SPACES else dialect.separator,
                header=0,
                names=range(width),
                usecols=sorted({*numbers, *labels}),
                index_col=False,
                dtype=dict.fromkeys(labels, "category"),
                decimal=dialect.decimal,
                keep_default_na=False,
                na_values=dict.fromkeys(numbers, MISSING),
                skipinitialspace=True,
                skip_blank_lines=False,
                float_precision="round_trip",
                low_memory=False,
            )
    except (pd.errors.ParserError, OverflowError) as error:
        if line := next(open_quotes, 0):
            raise UserError(f"a quotation mark on line {line:,} is never closed") from error
        raise UserError(f"the lines from {line_numbers[0]:,} on do not form a table ({error})") from error
    if len(block) < len(lines):
        remarks.setdefault("A quoted cell runs over several lines, from line {}.", next(open_quotes, 0))
    return block


def _check_widths(
    lines: list[str], line_numbers: Sequence[int], dialect: Dialect, text: bytes, remarks: dict[str, int]
) -> None:
    """Refuse or note rows with too many or too few cells, whose values may be under the wrong headers."""
    separator, width = dialect.separator, len(dialect.headers)
    if separator == SPACES:
        suspects = [i for i, line in enumerate(lines) if len(line.split()) != width]
    else:
        letters = np.frombuffer(text, np.uint8)
        marks, ends = (np.flatnonzero(letters == ord(mark)) for mark in (separator, "\n"))
        odd = np.flatnonzero(np.diff(np.searchsorted(marks, ends), prepend=0) != width - 1).tolist()
        suspects = [i for i in odd if lines[i].rstrip(separator).count(separator) != width - 1]
    for i in suspects:
        if lines[i].count('"') % 2:
            continue
        cells = split(lines[i], separator)
        if any(cells[width:]) or (separator == SPACES and len(cells) < width):
            split_decimals = separator == "," and len(cells) > width
            hint = "; decimal commas need another separator" if split_decimals else ""
            raise UserError(
                f"line {line_numbers[i]:,} has {len(cells)} cells, but the table has {width}{hint}"
            )
        if len(cells) < width and any(cells):
            remark = "Some rows are short of cells, from line {}; their last columns were taken as empty."
            remarks.setdefault(remark, line_numbers[i])


def _numbers(column: Any, line_numbers: Sequence[int], dialect: Dialect) -> Floats:
    if column.dtype.kind in "fiu":
        return np.array(column, dtype=np.float64)
    codes, texts = column.factorize()
    values = [number(str(text), dialect.decimal) for text in texts]
    if None in values:
        bad = values.index(None)
        header = dialect.headers[column.name]
        raise UserError(
            f"line {line_numbers[int(np.argmax(codes == bad))]:,} has {shown(str(texts[bad]))} in column "
            f"{shown(header) if header else column.name + 1}, where a plain number is needed"
        )
    return np.array([*values, np.nan], dtype=np.float64)[codes]


def _codes(column: Any, known: dict[str, int]) -> Ints:
    """Codes that hold across blocks, numbered in order of first appearance."""
    codes, texts = column.factorize()
    tidy = (str(text).strip() for text in texts)
    lasting = [known.setdefault(text, len(known)) if text else -1 for text in tidy]
    return np.array([*lasting, -1], dtype=np.int64)[codes]
