"""What the window remembers between runs."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from platformdirs import user_config_path
from pydantic import BaseModel, Field, PrivateAttr, field_validator

from flockcore.base.files import write_text
from flockcore.flights.flight import HISTORY_BYTES
from flockcore.measures.catalogue import MEASURES

MOST_RECENT = 8
HISTORY_RANGE = (16, 65_536)
_Width = Annotated[int, Field(ge=0, le=5000)]


class Settings(BaseModel):
    geometry: str = ""  # Qt's own, in base 64
    panel_widths: tuple[_Width, _Width] = (262, 300)
    theme: Literal["dusk", "daylight"] = "dusk"
    plots: list[str] = ["polarisation", "gamma1", "nearest_distance"]
    show_map: bool = True
    map_bins: bool = False
    captions: bool = True
    history_mb: int = Field(default=HISTORY_BYTES >> 20, ge=HISTORY_RANGE[0], le=HISTORY_RANGE[1])
    tried: list[str] = []  # the things to try that have been done, and are no longer offered
    recent: list[str] = []
    folder: str = ""
    _as_loaded: "Settings | None" = PrivateAttr(default=None)

    @field_validator("plots")
    @classmethod
    def _known(cls, plots: list[str]) -> list[str]:
        return [name for name in dict.fromkeys(plots) if name in MEASURES]

    def remember(self, path: str) -> None:
        place = Path(path).resolve()
        self.recent = list(dict.fromkeys([str(place), *self.recent]))[:MOST_RECENT]
        self.folder = str(place.parent)


def settings_path() -> Path:
    return user_config_path("flockview", appauthor=False) / "settings.json"


def load_settings() -> Settings:
    """The saved settings, or the defaults if they are absent or damaged."""
    try:
        settings = Settings.model_validate_json(settings_path().read_bytes())
    except (OSError, ValueError):
        settings = Settings()
    settings._as_loaded = settings.model_copy(deep=True)
    return settings


def save_settings(settings: Settings) -> None:
    """Write only what has changed since loading, so that another window's changes are kept."""
    before, saved = settings._as_loaded or Settings(), load_settings()
    changed = {name: value for name, value in settings if value != getattr(before, name)}
    changed["tried"] = list(dict.fromkeys([*saved.tried, *settings.tried]))
    if "recent" in changed:
        # Files opened here stand before those that are still in their old order.
        fresh = list(settings.recent)
        for path in reversed(before.recent):
            if fresh and fresh[-1] == path:
                fresh.pop()
        changed["recent"] = list(dict.fromkeys([*fresh, *saved.recent, *settings.recent]))[:MOST_RECENT]
    with suppress(OSError, ValueError):  # With no writable home they last for this run only.
        settings_path().parent.mkdir(parents=True, exist_ok=True)
        text = saved.model_copy(update=changed).model_dump_json(indent=2)
        write_text(settings_path(), text, disposable=True)
