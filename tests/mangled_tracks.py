"""Mangled track files of every format: `python tests/mangled_tracks.py [COUNT [SEED]]`.

Each must give tracks or a clear message, within a cap on memory and time. The tests run a few of each.
"""

import gzip
import io
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
from track_files import Flock
from track_samples import SAMPLES, SLOW, zipped

from flockcore.base.errors import UserError
from flockcore.tracks import read_tracks

MOST_BYTES, MOST_SECONDS = 3 * 2**30, 10
SCRAPS = [
    *(bytes([mark]) for mark in b',;\t \n\r"#-.x:=()[]<>&/0\0\xff'),
    *(
        b"e99",
        b"nan",
        b"inf",
        b"-1",
        b"1:00",
        b"9" * 30,
        b"1e308",
        b"1e-300",
        b"999999999",
        b"false",
        "é²٣".encode(),
    ),
]
OPTIONS = [
    *[{}] * 12,
    {"fps": 30},
    {"box": 20},
    {"scale": 1e12, "up": "y"},
    {"where": "Arena=0"},
    {"where": "id=all"},
    {"table": "Birds"},
    {"columns": "id,t,x,y"},
    {"wide": "xy"},
]
# Words of Python's and the libraries' own errors, which name no cause that a user could mend.
LEAKS = re.compile(
    r"zero-size|operands|broadcast|reshape|could not convert|invalid literal|unpack \(|sequence|zip\(\)|"
    r"needs more memory|must be non-?negative|flockview-|array must|cannot convert|codec can"
)


def mangled(content, rng):
    if content.startswith(b"\x1f\x8b") and rng.random() < 0.7:
        return gzip.compress(mangled(gzip.decompress(content), rng), mtime=0)
    if content.startswith(b"PK") and rng.random() < 0.7:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(list(members))
        return zipped(members | {name: mangled(members[name], rng)})
    binary, content = b"\0" in content, bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        # Most of what a reader decides, it decides from the start of a file.
        at = rng.randrange(min(len(content), rng.choice([200, 600, 10**9])) + 1)
        scrap = rng.choice([rng.choice(SCRAPS), rng.choice(SCRAPS), rng.randbytes(rng.randrange(3))])
        way = rng.random()
        if way < 0.07:
            del content[at:]
        elif binary:
            content[at : at + len(scrap)] = scrap
        elif way < 0.3:
            lines = content.splitlines(keepends=True) or [b""]
            first, second = rng.randrange(len(lines)), rng.randrange(len(lines))
            lines[first : first + rng.choice([0, 1, 20])] = lines[second : second + rng.choice([0, 1, 8])]
            content = bytearray(b"".join(lines))
        elif way < 0.65 and (word := re.compile(rb"[\w.-]+").search(bytes(content), at)):
            content[word.start() : word.end()] = scrap
        else:
            content[at : at + rng.choice([0, 1, 5, 30])] = scrap
    return bytes(content)


def check_tracks_or_message(path, **options):
    """Whether the file gave tracks."""
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            tracks = read_tracks(path, **options)
    except UserError as error:
        assert str(error).startswith(f"cannot read {path}: ")
        assert not LEAKS.search(re.sub(r"damaged.*", "", str(error)))
        return False
    assert tracks.positions.shape == tracks.velocities.shape == (len(tracks.times), len(tracks.ids), 3)
    assert (np.diff(tracks.times) > 0).all()
    assert not np.isinf([tracks.positions, tracks.velocities]).any()
    assert np.isnan(tracks.velocities[np.isnan(tracks.positions)]).all()
    assert len(set(tracks.ids)) == len(tracks.ids) > 1
    assert tracks.box is None or 0 < tracks.box < np.inf
    return True


def try_mangled(path, seed):
    """Read a sample with one of its files mangled, and put that file back."""
    rng = random.Random(seed)
    file = rng.choice(sorted(each for each in path.rglob("*") if each.is_file())) if path.is_dir() else path
    content = file.read_bytes()
    file.write_bytes(mangled(content, rng))
    try:
        return check_tracks_or_message(path, **rng.choice(OPTIONS))
    finally:
        file.write_bytes(content)


def try_many(prepare, seeds):
    """Whether any seed failed. `prepare(folder)` gives a function that says whether a seed's input was read."""
    import resource

    def too_slow(*_):
        raise KeyboardInterrupt(f"it took over {MOST_SECONDS} s of processor time")

    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGPROF, too_slow)
    outcomes, slowest = Counter(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        attempt = prepare(Path(folder))
        for seed in seeds:
            start = time.process_time()
            signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
            try:
                outcomes["read" if attempt(seed) else "refused"] += 1
            except (Exception, KeyboardInterrupt) as error:
                if isinstance(error, KeyboardInterrupt) and not error.args:
                    raise
                outcomes["failed"] += 1
                print(f"seed {seed}:\n{traceback.format_exc(-4)}", flush=True)
            signal.setitimer(signal.ITIMER_PROF, 0)
            if seed % 1000 == 999:
                print(dict(outcomes), flush=True)
            slowest = max(slowest, time.process_time() - start)
    print(f"{dict(outcomes)}; the slowest took {slowest:.1f} s")
    return bool(outcomes["failed"])


def main(count=20_000, first_seed=0):
    def prepare(folder):
        turns = []
        for sample in SAMPLES:
            (own := folder / sample.__name__).mkdir()
            turns += [sample(Flock(own))] * (1 if sample in SLOW else 10)
        return lambda seed: try_mangled(turns[seed % len(turns)], seed)

    return try_many(prepare, range(first_seed, first_seed + count))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
