"""How much a track file may hold. Each check comes before the memory it protects is asked for."""

from ..base.errors import UserError

LARGEST_FILE = 8 * 2**30
MOST_ROWS = 50_000_000
MOST_COLUMNS = 100_000
MOST_NUMBERS = 200_000_000
MOST_FILES = 20_000
# Where nothing names them, the most values that are taken to describe one animal in one frame.
MOST_VALUES = 12
# JSON is parsed whole, into objects that take some ten times the space of its text.
LARGEST_JSON = 256 * 2**20
DEEPEST_JSON = 20

# Tracks pack to between a half and a twentieth of their size. Far beyond that, an archive is refused early.
FREELY_UNPACKED = 128 * 2**20
MOST_EXPANSION = 100

# A place is one animal in one frame. It costs 48 bytes, whether the animal is there or not.
MOST_PLACES = 50_000_000
MOST_SPARSE_PLACES = 10_000_000
MOST_PLACES_PER_ROW = 200


class Unpacked:
    """The bytes taken out of one archive, and out of any within it."""

    def __init__(self) -> None:
        self._packed = self._plain = 0

    def add(self, packed: int, plain: int) -> None:
        self._packed += packed
        self._plain += plain
        if self._plain > LARGEST_FILE:
            raise UserError(f"it is too large once unpacked: the limit is {LARGEST_FILE / 2**20:,.0f} MiB")
        if self._plain > FREELY_UNPACKED + MOST_EXPANSION * self._packed:
            raise UserError(
                f"it is too large once unpacked: the limit is {FREELY_UNPACKED / 2**20:,.0f} MiB more than "
                f"{MOST_EXPANSION} times its packed size; if you trust it, unpack it yourself"
            )


def check_files(count: int) -> None:
    if count > MOST_FILES:
        raise UserError(f"it holds {count:,} files or tables; the limit is {MOST_FILES:,}")


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise UserError(f"it is too large: the limit is {MOST_ROWS:,} rows; split it into shorter stretches")


def check_columns(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise UserError(f"it is too wide: the limit is {MOST_COLUMNS:,} columns")


def check_numbers(count: int) -> None:
    if count > MOST_NUMBERS:
        raise UserError(f"it is too large: it holds {count:,} numbers, and the limit is {MOST_NUMBERS:,}")


def check_places(frames: int, animals: int, rows: int) -> None:
    """Refuse an array that is too large outright, or far larger than the rows that would fill it."""
    limit = min(MOST_PLACES, max(MOST_SPARSE_PLACES, MOST_PLACES_PER_ROW * rows))
    if frames * animals > limit:
        raise UserError(
            f"it is too large: {frames:,} frames × {animals:,} animals is over the limit of {limit:,} for "
            f"{rows:,} rows; check the id and time columns, or split it into shorter stretches"
        )
