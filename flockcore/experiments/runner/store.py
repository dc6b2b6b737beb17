"""Finished trials on disk, so that an interrupted experiment resumes."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from platformdirs import user_cache_path

from ...models.python_rules.loading import FOLDER as RULES_FOLDER

FOLDER_VARIABLE = "FLOCKVIEW_TRIALS"


def source_digest(package: Path) -> str:
    """Changes with any edit to any of the package's code."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock file
            digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


# Taken on import, so that it describes the code that is running, whatever is edited later.
SOURCE = source_digest(Path(__file__).parents[2]) + source_digest(RULES_FOLDER)[:4]


def usual_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or user_cache_path("flockview", appauthor=False) / "trials")


class Store:
    """Lines of JSON, appended to one of 256 files by the start of their key. With no folder, nothing is kept."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder and folder / f"{SOURCE}-numpy{np.__version__}-numba{numba.__version__}"
        self._files: dict[str, dict[str, Any]] = {}
        self.problem = ""

    def _file_for(self, key: str) -> dict[str, Any]:
        name = key[:2]
        if name not in self._files:
            self._files[name] = _read(self._folder / f"{name}.jsonl") if self._folder else {}
        return self._files[name]

    def get(self, key: str) -> Any:
        """A trial's outcome, or None."""
        return self._file_for(key).get(key)

    def put(self, key: str, outcome: dict[str, Any]) -> None:
        if self._folder is None:
            return
        self._file_for(key)[key] = outcome
        # The line break comes first, so that a line left half-written by a crash cannot spoil this one.
        line = "\n" + json.dumps({"key": key, "outcome": outcome})
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with (self._folder / f"{key[:2]}.jsonl").open("ab", buffering=0) as file:
                file.write(line.encode())
        except OSError as error:
            self.problem = (
                f"Finished trials cannot be kept in {self._folder.parent} ({error.strerror or error}), "
                "so an interrupted run starts afresh."
            )


def _read(path: Path) -> dict[str, Any]:
    outcomes = {}
    with suppress(OSError):
        for line in path.read_bytes().splitlines():
            with suppress(ValueError, KeyError, TypeError, RecursionError):
                entry = json.loads(line)
                if isinstance(entry["outcome"], dict):
                    outcomes[entry["key"]] = entry["outcome"]
    return outcomes
