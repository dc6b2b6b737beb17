"""Pictures into files, one at a time, so that a long film needs no more memory than a short one."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from ..view.shot import Pixels

# FFmpeg's numbers for them.
_BT709, _LIMITED_RANGE = 1, 1


def _png(path: Path, pictures: Iterable[Pixels], size: tuple[int, int], rate: int, about: str = "") -> None:
    (notes := PngInfo()).add_text("Description", about)
    Image.fromarray(next(iter(pictures))).save(path, "PNG", pnginfo=notes)


@contextmanager
def _video(
    path: Path, kind: str, codec: str, size: tuple[int, int], rate: int, pixels: str, **options: str
) -> Iterator[Any]:
    """Yields the stream, and finishes the file."""
    try:
        # FFmpeg opens the file itself: through a Python file, it would lose the cause of a failed write.
        with av.open(f"file:{path}", "w", kind, container_options=options) as container:
            stream: Any = container.add_stream(codec, Fraction(rate))
            stream.width, stream.height, stream.pix_fmt = *size, pixels
            yield stream
            container.mux(stream.encode())
    except av.FFmpegError as error:
        raise OSError(error.errno, error.strerror) from None


def _mp4(path: Path, pictures: Iterable[Pixels], size: tuple[int, int], rate: int, about: str = "") -> None:
    # The colour layout that every player knows needs even sides; any other size is still kept exactly.
    layout = "yuv444p" if size[0] % 2 or size[1] % 2 else "yuv420p"
    # With its index at the front, a film starts to play before all of it has been fetched.
    with _video(path, "mp4", "h264", size, rate, layout, movflags="+faststart") as stream:
        stream.container.metadata["comment"] = about
        stream.options = {"crf": "18", "preset": "veryfast"}
        # Without these tags a player guesses the colours from the film's size.
        codec = stream.codec_context
        codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
        codec.color_range = _LIMITED_RANGE
        for picture in pictures:
            frame = av.VideoFrame.from_ndarray(picture, "rgb24")
            frame = frame.reformat(format=layout, dst_colorspace="ITU709", dst_color_range=_LIMITED_RANGE)
            stream.container.mux(stream.encode(frame))


def _gif(path: Path, pictures: Iterable[Pixels], size: tuple[int, int], rate: int, about: str = "") -> None:
    # One palette and a fixed dither pattern keep the sky smooth, and the same from picture to picture.
    pattern = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) * 6 // 16 - 3
    dither = np.tile(pattern, (size[1] // 4 + 1, size[0] // 4 + 1))[: size[1], : size[0], None]
    palette = None
    with _video(path, "gif", "gif", size, rate, "pal8") as stream:
        for picture in pictures:
            palette = palette or _palette(picture)
            image = Image.fromarray(np.clip(picture + dither, 0, 255).astype(np.uint8))
            indices = np.asarray(image.quantize(palette=palette, dither=Image.Dither.NONE))
            colours = np.full((256, 4), 255, np.uint8)
            colours[:255, 1:] = np.reshape(palette.getpalette() or [], (-1, 3))
            paletted: Any = indices, colours
            stream.container.mux(stream.encode(av.VideoFrame.from_ndarray(paletted, "pal8")))
    _comment_gif(path, about.encode())


def _comment_gif(path: Path, comment: bytes) -> None:
    """FFmpeg writes none. It goes in pieces of 255 bytes after the header and its palette, where readers look."""
    pieces = (comment[at : at + 255] for at in range(0, len(comment), 255))
    with tempfile.TemporaryFile(dir=path.parent) as rest, path.open("rb+") as file:
        flags = file.read(13)[10]
        start = file.seek(13 + (3 * 2 ** (1 + flags % 8) if flags >= 128 else 0))
        shutil.copyfileobj(file, rest)
        file.seek(start)
        file.write(b"\x21\xfe" + b"".join(bytes([len(piece)]) + piece for piece in pieces) + b"\x00")
        rest.seek(0)
        shutil.copyfileobj(rest, file)


def _palette(picture: Pixels) -> Image.Image:
    """The first picture's main colours, and a coarse cube for whatever comes later. One entry is left free."""
    own = Image.fromarray(picture).quantize(191).getpalette() or []
    cube = (np.indices((4, 4, 4)).reshape(3, -1).T * 85).ravel().tolist()
    palette = Image.new("P", (1, 1))
    palette.putpalette((own + [0] * 573)[:573] + cube)
    return palette


# Each keeps `about` in the file's metadata.
ENCODERS = {".png": _png, ".gif": _gif, ".mp4": _mp4}
