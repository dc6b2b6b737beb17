"""Readers that run in a child process, because a damaged file can crash the libraries' compiled code.

The child imports nothing of Flockview, so that it starts quickly: see `child.py`.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...base.errors import UserError
from .. import limits
from ..sightings import TrackFile
from .child import REASON, REFUSED


@contextmanager
def converted(source: TrackFile, reader: str) -> Iterator[Path]:
    """A folder with what `convert` in the file named `reader` made of the source."""
    size = source.path.stat().st_size
    patience = 60 + size / 2e5
    with tempfile.TemporaryDirectory(prefix="flockview-") as folder:
        # -P keeps the working directory, which may be a stranger's data folder, off the import path.
        command = [sys.executable, "-P", str(Path(__file__).with_name("child.py")), reader]
        started = time.monotonic()
        with subprocess.Popen(
            [*command, str(source.path), folder, str(limits.MOST_NUMBERS)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as child:
            try:
                while child.poll() is None and (waited := time.monotonic() - started) < patience:
                    source.progress(waited / (waited + 0.5 + size / 1e8))
                    time.sleep(0.01)
            finally:
                child.kill()
        if child.returncode == REFUSED:
            raise UserError(Path(folder, REASON).read_text(encoding="utf-8"))
        if child.returncode:
            raise UserError("it is damaged or too large: the library that reads this format gave up on it")
        yield Path(folder)
