"""FastTrack's tracking.txt, with a head, a tail and a body for each animal, or the folder that holds it."""

import re

from ..sightings import Sightings, TrackFile
from ..tables.layouts import table_sightings
from ..tables.names import plain_words
from ..tables.text import text_table


def read(source: TrackFile) -> Sightings | None:
    if not source.start and (source.path / "tracking.txt").is_file() and (source.path / "cfg.toml").exists():
        return source.open(source.path / "tracking.txt")
    if not re.search(r"\bx[ _]?body\b", source.head, re.IGNORECASE):
        return None
    table = text_table(source)
    names = ["".join(plain_words(header)) for header in table.headers]
    if {"xbody", "ybody", "imagenumber"} <= set(names):
        source = source.naming(x=names.index("xbody"), y=names.index("ybody"))
    return table_sightings(table, source)
