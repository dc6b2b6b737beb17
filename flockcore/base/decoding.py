"""Users' bytes as text: byte-order marks, UTF-16 with or without one, and legacy code pages."""

import codecs
import stat
from pathlib import Path

from .errors import UserError
from .files import PathLike, note_input

LARGEST_TEXT = 64 * 2**20
_SAMPLE = 2**16

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Control codes that no text holds. Tab, line ends, form feed, escape and DOS's end mark are left out.
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
_OTHER_PAGES = ["cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5", "mac_roman"]


def read_text(path: PathLike) -> str:
    """The whole of a text file, in whatever encoding it was saved, with "\\n" ending its lines."""
    encoding = detect_encoding(path, LARGEST_TEXT)
    try:
        return Path(path).read_text(encoding=encoding).lstrip("\ufeff").rstrip("\x1a")
    except OSError as error:
        raise unreadable(path, error) from error


def detect_encoding(path: PathLike, largest: int) -> str:
    """The name of a codec that decodes the whole file, which may have up to `largest` bytes."""
    check_file(path, largest)
    try:
        return _detect(Path(path))
    except OSError as error:
        raise unreadable(path, error) from error


def is_guessed(encoding: str) -> bool:
    """Whether `detect_encoding` had neither a byte-order mark nor valid UTF-8 to go by."""
    return encoding not in ("utf-8", *(name for _, name in _MARKS))


def codec_name(encoding: str) -> str:
    return encoding.removesuffix("-sig").upper()


def glimpse(start: bytes) -> str:
    """The first bytes of a file as text, good enough to tell its format by; "" if they are not text."""
    text = start.decode(_declared(start) or "utf-8", "ignore")
    if _has_controls(text.encode()):
        return ""
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def check_file(path: PathLike, largest: int) -> int:
    """The size in bytes of an ordinary file. Pipes and devices are refused: reading one may never end."""
    try:
        status = Path(path).stat()
    except OSError as error:
        raise unreadable(path, error) from error
    except ValueError:  # A scene may name a file, and its text may hold a null character.
        raise UserError(f"cannot read {str(path)!r}: no file can have that name") from None
    if stat.S_ISDIR(status.st_mode):
        raise UserError(f"cannot read {path}: it is a folder")
    if not stat.S_ISREG(status.st_mode):
        raise UserError(f"cannot read {path}: it is not an ordinary file")
    if status.st_size > largest:
        raise UserError(
            f"cannot read {path}: it is too large ({status.st_size / 2**20:,.0f} MiB; "
            f"the limit is {largest / 2**20:,.0f} MiB)"
        )
    note_input(path)
    return status.st_size


def unreadable(path: PathLike, error: OSError) -> UserError:
    """The error to raise when the system refuses to read a file."""
    cause = "there is no such file" if isinstance(error, FileNotFoundError) else error.strerror or error
    return UserError(f"cannot read {path}: {cause}")


def _detect(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(_SAMPLE)
    declared = _declared(start)
    if _has_controls(start.decode(declared, "ignore").encode() if declared else start):
        raise UserError(f"cannot read {path}: it is a binary file, not text")
    rejected = _undecodable(path, declared or "utf-8")
    if rejected is None:
        return declared or "utf-8"
    if declared:
        raise UserError(
            f"cannot read {path}: it starts as {codec_name(declared)} text but is damaged or cut short"
        )
    return next((page for page in _likely_pages(rejected) if _undecodable(path, page) is None), "latin-1")


def _declared(start: bytes) -> str | None:
    return next((name for mark, name in _MARKS if start.startswith(mark)), None) or _unmarked_utf16(start)


def _has_controls(text: bytes) -> bool:
    return len(text.translate(None, _CONTROLS)) != len(text)


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and Latin letters in UTF-16 leave every other byte zero."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) * 4 <= len(start) or min(even, odd) * 8 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _undecodable(path: Path, encoding: str) -> bytes | None:
    """The first block of the file that the codec rejects, if any."""
    decoder = codecs.getincrementaldecoder(encoding)()
    block = b""
    try:
        with path.open("rb") as file:
            while more := file.read(2**20):
                decoder.decode(block := more)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return block
    return None


def _likely_pages(block: bytes) -> list[str]:
    """Code pages to try, best first. They agree on digits and punctuation, so only names can suffer."""
    foreign = b"\n".join(line for line in block.splitlines() if not line.isascii())[:_SAMPLE]
    high = bytes(byte >= 0x80 for byte in foreign)
    # Lone accents are too little for statistics, and Western Windows is by far their commonest source.
    if b"\1\1\1" not in high:
        return ["cp1252"]
    from charset_normalizer import from_bytes

    best = from_bytes(foreign, cp_isolation=["cp1252", *_OTHER_PAGES]).best()
    return [best.encoding, "cp1252"] if best else ["cp1252"]
