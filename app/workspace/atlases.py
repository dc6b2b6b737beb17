"""The atlases that come with the program. `scripts/atlases.py` makes them."""

import json
from functools import cache
from pathlib import Path

from flockcore.experiments.atlases import Atlas
from flockcore.scenes.library import ASSETS


def atlas_file(model: str) -> Path:
    return ASSETS / "atlases" / f"{model}.json"


@cache
def shipped_atlas(model: str) -> Atlas:
    """The atlas of a rule's defaults."""
    return Atlas.from_json(json.loads(atlas_file(model).read_text(encoding="utf-8")))
