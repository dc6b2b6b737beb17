"""Text that was typed in the rule editor, kept beside the settings from the first key press until it is saved."""

import secrets
import time
from contextlib import suppress
from pathlib import Path

from flockcore.base.files import write_text

from ...desktop import settings


def drafts_folder() -> Path:
    return settings.settings_path().with_name("drafts")


def new_draft(name: str) -> Path:
    """A path that no other draft has, even in another window."""
    return drafts_folder() / f"{time.strftime('%Y-%m-%d %H.%M.%S')} {name} {secrets.token_hex(2)}.py"


def keep_draft(path: Path, text: str) -> bool:
    """Write a draft, and say whether that was possible."""
    with suppress(OSError, ValueError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, text, disposable=True)
        return True
    return False


def drafts() -> list[Path]:
    """The newest first."""
    return sorted(drafts_folder().glob("[0-9]*.py"), reverse=True)
