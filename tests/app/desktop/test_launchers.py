import configparser
import plistlib
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from flockview.cli import main
from flockview.desktop.launchers import launcher_path

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the other systems are imitated on Linux")


@pytest.fixture(autouse=True)
def python(tmp_path, monkeypatch):
    """A home of its own, and a Python at an awkward path, which prints its arguments."""
    for name in ("HOME", "XDG_DATA_HOME", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    (path := tmp_path / "Zoë's 100% $HOME" / "python").parent.mkdir()
    path.write_text('#!/bin/sh\necho "$@"\n')
    path.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(path))
    return path


def is_our_icon(path):
    with Image.open(path) as icon:
        pixels, side = icon.convert("RGBA"), icon.width
    sky, horizon = pixels.getpixel((side // 2, side // 20)), pixels.getpixel((side // 2, side - side // 20))
    return side >= 256 and pixels.getpixel((0, 0))[3] == 0 and sky[2] > sky[0] and horizon[0] > horizon[2]


def test_linux_gets_a_desktop_entry(python, capsys):
    assert main(["launcher"]) == 0 and str(launcher_path()) in capsys.readouterr().out
    (file := configparser.ConfigParser(interpolation=None)).read(launcher_path(), encoding="utf-8")
    entry = file["Desktop Entry"]
    escaped = str(python).replace("%", "%%").replace("$", "\\\\$")
    assert entry["Exec"] == f'"{escaped}" -P -X icon -m flockview %f'
    assert Path(entry["Icon"]).is_file()
    assert main(["launcher", "--remove"]) == 0 and not launcher_path().exists()
    assert main(["launcher", "--remove"]) == 2 and "no launcher" in capsys.readouterr().err


def test_macos_gets_an_application(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert main(["launcher"]) == 0
    contents = tmp_path / "Applications" / "Flockview.app" / "Contents"
    facts = plistlib.loads((contents / "Info.plist").read_bytes())
    assert (
        subprocess.check_output([contents / "MacOS" / facts["CFBundleExecutable"]])
        == b"-P -X icon -m flockview\n"
    )
    assert is_our_icon(contents / "Resources" / facts["CFBundleIconFile"])
    assert main(["launcher", "--remove"]) == 0 and not contents.parent.exists()


def test_windows_gets_a_shortcut_that_opens_no_console(monkeypatch, python, capsys):
    python.with_name("pythonw.exe").touch()
    (shell := python.with_name("powershell")).write_text(
        '#!/bin/sh\nprintf "%s\\n" "$LINK_TARGET" "$LINK_ICON" > "$LINK_PATH"\n'
    )
    shell.chmod(0o755)
    monkeypatch.setenv("PATH", str(python.parent))
    monkeypatch.setattr(sys, "platform", "win32")
    assert main(["launcher"]) == 0
    target, icon = launcher_path().read_text(encoding="utf-8").splitlines()
    assert target == str(python.with_name("pythonw.exe")) and is_our_icon(icon)
    shell.write_text("#!/bin/sh\necho blocked by policy >&2; exit 1\n")
    assert main(["launcher"]) == 2 and "blocked by policy" in capsys.readouterr().err
