"""What saving a scene must not take from the file that it would replace."""

import re
from pathlib import Path
from typing import Any

from flockcore.base.decoding import read_text
from flockcore.base.errors import UserError
from flockcore.scenes.scene_files import parse_scene

_LESSON_KEY = re.compile(r"^[ \t]*(\[\[ *lesson *\]\]|lesson *=)", re.MULTILINE)


def holds_lesson(path: Path) -> bool:
    """It goes by the text, since a lesson with a mistake in it is somebody's work too."""
    try:
        return path.suffix.lower() == ".toml" and bool(_LESSON_KEY.search(read_text(path)))
    except UserError:
        return False


def words_for(path: Path) -> dict[str, Any]:
    """The title and description for a scene that is saved to a path. Those of a scene already there are kept."""
    try:
        old = parse_scene(read_text(path))
    except UserError:
        return {"title": path.stem, "description": ""}
    return {"title": old.title or path.stem, "description": old.description}
