"""Builds dist/Flockview-windows.zip, which runs on 64-bit Windows with nothing installed.

    python scripts/windows_folder.py [ZIP]

It runs on any system that has pip and micromamba. The zip holds conda-forge's CPython and ordinary wheels.
It is not frozen into one program, because Numba's cache needs the source files.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = "3.11"
WINDOWS_WHEELS = ["--platform", "win_amd64", "--python-version", PYTHON]
# Only Windows needs these, and pip judges that by the computer that it runs on.
ONLY_ON_WINDOWS = ["colorama", "tzdata"]
READ_ME = """Flockview for 64-bit Windows 10 or 11

Extract the whole zip first (right click, Extract All), then double-click Flockview.exe.
Nothing is installed, and the folder may be moved or copied. The first start takes a minute or two.

Flockview.exe is not signed. If Windows warns of that, choose "More info" and then "Run anyway".
In a terminal, flockview-console.exe is the flockview command. "flockview-console doctor" looks for problems.

Each library's licence is under python\\Lib\\site-packages. PyQt6 is under the GPL-3.0.
"""


def pip_install(target, *words):
    options = ["--quiet", "--disable-pip-version-check", "--no-warn-conflicts", "--no-compile"]
    command = [sys.executable, "-m", "pip", "install", *options, "--only-binary=:all:", "--target", target]
    subprocess.run([*command, *words], check=True)


def project_wheel(scratch):
    """Built from a copy, because setuptools would also pack whatever an earlier build left behind."""
    for name in ("app", "assets", "flockcore", "shaders"):
        shutil.copytree(ROOT / name, scratch / "source" / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, scratch / "source")
    command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch]
    subprocess.run([*command, scratch / "source"], check=True)
    return next(scratch.glob("flockview-*.whl"))


def add_python(folder, scratch):
    if not shutil.which("micromamba"):
        sys.exit("This needs micromamba, which fetches Python for Windows. Install it, and run this again.")
    source = ["--platform", "win-64", "--override-channels", "-c", "conda-forge", f"python={PYTHON}"]
    subprocess.run(
        ["micromamba", "create", "--quiet", "--yes", "--prefix", prefix := scratch / "conda", *source],
        env=os.environ | {"MAMBA_ADD_PIP_AS_PYTHON_DEPENDENCY": "false"},
        check=True,
    )
    unused = shutil.ignore_patterns("*.pdb", "__pycache__", "site-packages", "test", "idlelib", "tkinter")
    for name in ("Lib", "DLLs"):
        shutil.copytree(prefix / name, folder / name, ignore=unused)
    for pattern in ("*.dll", "python*.exe", "LICENSE*"):
        for path in prefix.glob(pattern):
            shutil.copy(path, folder)
    # conda finds these through PATH. Beside the modules that need them, they are found with no set-up.
    for path in (prefix / "Library" / "bin").glob("*.dll"):
        if not (folder / path.name).exists():
            shutil.copy(path, folder / "DLLs")


def add_programs(folder, scratch):
    """Each is distlib's small launcher, which pip also uses, followed by the Python to start and a zipped script."""
    pip_install(scratch / "tools", "distlib")
    with zipfile.ZipFile(script := io.BytesIO(), "w") as archive:
        archive.writestr("__main__.py", "import runpy\nrunpy.run_module('flockview', run_name='__main__')\n")
    programs = ("Flockview", "w64", "pythonw.exe -I -X icon"), ("flockview-console", "t64", "python.exe -I")
    for name, launcher, python in programs:
        code = (scratch / "tools" / "distlib" / f"{launcher}.exe").read_bytes()
        first_line = f"#!<launcher_dir>\\python\\{python}\n".encode()
        (folder / f"{name}.exe").write_bytes(code + first_line + script.getvalue())


def build(zip_path):
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        add_python((folder := scratch / "Flockview") / "python", scratch)
        libraries = folder / "python" / "Lib" / "site-packages"
        pip_install(libraries, *WINDOWS_WHEELS, project_wheel(scratch), *ONLY_ON_WINDOWS)
        # Windows unzips slowly, and refuses long paths; these hold thousands of files and the longest names.
        for pattern in ("bin", "pandas/tests", "numba/**/tests", "scipy/**/tests", "PyQt6/Qt6/qml"):
            for unused in list(libraries.glob(pattern)):
                shutil.rmtree(unused)
        add_programs(folder, scratch)
        (folder / "Read me.txt").write_text(READ_ME, encoding="utf-8", newline="\r\n")
        made = shutil.make_archive(str(scratch / "made"), "zip", scratch, folder.name)
        zip_path.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(made, zip_path)
    print(f"Wrote {zip_path} ({zip_path.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    if len(sys.argv) > 2 or sys.argv[-1].startswith("-"):
        sys.exit(__doc__)
    try:
        build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist" / "Flockview-windows.zip")
    except subprocess.CalledProcessError as error:
        sys.exit(f"{Path(error.cmd[0]).name} failed, and says why above. No zip was written.")
