"""A launcher with our icon, where each system keeps a user's own programs. It starts this very Python."""

import os
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from platformdirs import user_data_path

from flockcore.base.errors import UserError
from flockcore.base.files import replacing, write_text

NAME, PURPOSE = "Flockview", "Watch a flock, change its rules, and measure it"
# -P keeps the folder that it starts in from being searched for modules. `from_icon.py` reads -X icon.
ARGUMENTS = ("-P", "-X", "icon", "-m", "flockview")

# Its values come from the environment, so that no path needs quoting.
_MAKE_SHORTCUT = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LINK_PATH); "
    "$link.TargetPath = $env:LINK_TARGET; $link.Arguments = $env:LINK_ARGUMENTS; "
    "$link.IconLocation = $env:LINK_ICON; $link.Description = $env:LINK_PURPOSE; "
    "$link.WorkingDirectory = $env:USERPROFILE; $link.Save()"
)


def launcher_path() -> Path:
    if sys.platform == "darwin":
        return Path.home() / "Applications" / f"{NAME}.app"
    if sys.platform == "win32":
        roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
        return Path(roaming, "Microsoft", "Windows", "Start Menu", "Programs", f"{NAME}.lnk")
    return user_data_path() / "applications" / "flockview.desktop"


def _windows_icon() -> Path:
    return user_data_path("flockview", appauthor=False) / "flockview.ico"


def _write_icon(drawing: Path, path: Path) -> None:
    """The SVG drawing in the format that the path's suffix names."""
    from PyQt6.QtGui import QImage, QPainter
    from PyQt6.QtSvg import QSvgRenderer

    side = 1024
    image = QImage(side, side, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(drawing)).render(painter)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        Image.fromqimage(image).save(scratch)


def _desktop_entry(path: Path, icon: Path) -> None:
    def value(text: str) -> str:
        return text.replace("\\", "\\\\").replace("\n", "\\n")

    quoted = re.sub(r'(["`$\\])', r"\\\1", sys.executable).replace("%", "%%")
    entry = {
        "Type": "Application",
        "Name": NAME,
        "Comment": PURPOSE,
        "Exec": f'"{quoted}" {" ".join(ARGUMENTS)} %f',
        "Icon": str(icon),
        "Terminal": "false",
        "Categories": "Education;",
        "StartupWMClass": "flockview",
    }
    write_text(path, "[Desktop Entry]\n" + "".join(f"{key}={value(text)}\n" for key, text in entry.items()))


def _application_bundle(path: Path, icon: Path) -> None:
    contents = path / "Contents"
    (script := contents / "MacOS" / NAME).parent.mkdir(parents=True, exist_ok=True)
    write_text(script, f'#!/bin/sh\ncd "$HOME"\nexec {shlex.join([sys.executable, *ARGUMENTS])}\n')
    script.chmod(0o755)
    _write_icon(icon, contents / "Resources" / f"{NAME}.icns")
    facts = {
        "CFBundleName": NAME,
        "CFBundleIdentifier": "local.flockview",
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": NAME,
        "CFBundleIconFile": f"{NAME}.icns",
        "NSHighResolutionCapable": True,
        "LSRequiresNativeExecution": True,  # A script says nothing of its processor, and may be given Rosetta.
    }
    write_text(contents / "Info.plist", plistlib.dumps(facts).decode())


def _shortcut(path: Path, icon: Path) -> None:
    _write_icon(icon, _windows_icon())
    without_console = Path(sys.executable).with_name("pythonw.exe")
    values = {
        "LINK_PATH": str(path),
        "LINK_TARGET": str(without_console) if without_console.exists() else sys.executable,
        "LINK_ARGUMENTS": " ".join(ARGUMENTS),
        "LINK_ICON": str(_windows_icon()),
        "LINK_PURPOSE": PURPOSE,
    }
    command = ["powershell", "-NoProfile", "-NonInteractive", "-Command", _MAKE_SHORTCUT]
    done = subprocess.run(command, env=os.environ | values, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise OSError(f"PowerShell says: {done.stderr.strip()}")


def add_launcher(icon: Path) -> Path:
    path = launcher_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        {"darwin": _application_bundle, "win32": _shortcut}.get(sys.platform, _desktop_entry)(path, icon)
    except OSError as error:
        raise UserError(f"cannot make the launcher {path}: {error.strerror or error}") from None
    return path


def remove_launcher() -> Path:
    if not (path := launcher_path()).exists():
        raise UserError(f"there is no launcher at {path}")
    try:
        shutil.rmtree(path) if path.is_dir() else path.unlink()
        _windows_icon().unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"cannot remove the launcher {path}: {error.strerror or error}") from None
    return path
