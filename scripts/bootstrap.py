"""Sets up whatever is missing, on Linux, macOS or Windows, and then starts Flockview or checks it.

    bootstrap.py run [ARGUMENTS]     the arguments go to the `flockview` command
    bootstrap.py test [ARGUMENTS]    the arguments go to pytest

It uses only the standard library, and Python 3.8 can read it: a Mac's own Python is too old for Flockview.
"""

import os
import runpy
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
# Every library has wheels for these, so nothing needs compiling. h5py has none for Python 3.15.
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
CHECKS = (
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "."],
    ["mypy"],
    ["lint-imports", "--no-cache"],
)


def say(text):
    print(text, file=sys.stderr, flush=True)


def program(name):
    """One of the virtual environment's programs."""
    return VENV / "Scripts" / f"{name}.exe" if sys.platform == "win32" else VENV / "bin" / name


def install(command, advice):
    """Run one step of the set-up. Standard output is kept for Flockview's own results."""
    if subprocess.call([str(word) for word in command], stdout=sys.stderr):
        sys.exit(advice)


def become(command):
    words = [str(word) for word in command]
    if sys.platform != "win32":
        os.execv(words[0], words)
    sys.exit(subprocess.call(words))  # Windows has no true exec: the prompt would come back at once.


def suitable_python():
    """The command of a 64-bit Python that has wheels: this one if it will do, and otherwise the newest."""
    suits = f"import sys; sys.exit('%d.%d' % sys.version_info[:2] not in {PYTHONS} or sys.maxsize < 2**32)"
    commands = [
        [getattr(sys, "_base_executable", sys.executable)]
    ]  # not the environment's, which may be replaced
    for version in reversed(PYTHONS):
        commands += [[f"python{version}"], ["py", f"-{version}"]]
    for name, *options in commands:
        command = [shutil.which(name), *options]
        if command[0] and not subprocess.call([*command, "-c", suits], stderr=subprocess.DEVNULL):
            return command
    sys.exit(
        f"Flockview's libraries need a 64-bit Python from {PYTHONS[0]} to {PYTHONS[-1]}, and this is "
        f"{sys.version.split()[0]}. Install one from python.org, and run this again. It can stand beside this one."
    )


def environment_works():
    """A virtual environment holds absolute paths, so it breaks when its folder moves or its Python goes."""
    if not all(path.exists() for path in (program("pip"), program("python"), VENV / "pyvenv.cfg")):
        return False
    lines = (VENV / "pyvenv.cfg").read_text(encoding="utf-8", errors="replace").splitlines()
    made = dict(line.split(" = ", 1) for line in lines if " = " in line)
    return (
        made.get("command", "").endswith(f" {VENV}")
        and Path(made.get("executable", "")).is_file()
        and made.get("version", "").rpartition(".")[0] in PYTHONS
    )


def has_package(name):
    # Newer releases have renamed some libraries with a t64 suffix.
    query = ["dpkg-query", "-W", "-f=${Status}\n", name, f"{name}t64"]
    return "ok installed" in subprocess.run(query, capture_output=True, text=True).stdout


def agreed(question):
    if not sys.stdin.isatty():
        return False
    print(question, end=" [y/N] ", file=sys.stderr, flush=True)
    return sys.stdin.readline().lower().startswith("y")


def need_packages(names):
    """On Debian and its kin, install those that are missing. Ask first, unless we are root."""
    if sys.platform != "linux" or not (shutil.which("dpkg-query") and shutil.which("apt-get")):
        return
    missing = [name for name in names if not has_package(name)]
    if not missing:
        return
    sudo, by_hand = ["sudo"] if os.geteuid() else [], f"sudo apt-get install {' '.join(missing)}"
    if sudo:
        say(f"Flockview needs these system packages: {' '.join(missing)}")
        if not (shutil.which("sudo") and agreed("Install them with sudo apt-get?")):
            say(f"Not installed. If something fails, run: {by_hand}")
            return
    apt, advice = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"], f"Please run: {by_hand}"
    install([*apt, "update"], advice)
    install([*apt, "install", "-y", "--no-install-recommends", *missing], advice)


def need_environment(extras):
    """Install the project with these extras, unless that has been done since pyproject.toml last changed."""
    if not environment_works():
        python = suitable_python()
        if not find_spec("ensurepip"):
            need_packages(["python3-venv"])
        install(
            [*python, "-m", "venv", "--clear", VENV],
            f"Could not make a virtual environment in {VENV}.",
        )
    stamp = VENV / (f"installed-{extras}" if extras else "installed")
    wanted = (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    say(f"Installing Flockview's Python libraries into {VENV}; this takes a minute or two, once.")
    # Where a library's newest release has no wheel, as on older Macs, pip would try to compile it.
    options = ["--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    install(
        [
            program("python"),
            "-m",
            "pip",
            "install",
            *options,
            "--editable",
            f"{ROOT}[{extras}]" if extras else ROOT,
        ],
        "The libraries could not be installed; pip says why above. If the network failed, run this again.\n"
        "If it found no matching distribution, that library has no wheel for this system or this Python.",
    )
    stamp.write_bytes(wanted)


def main(words):
    if words[:1] not in (["run"], ["test"]):
        sys.exit(__doc__)
    for_window = runpy.run_path(str(ROOT / "app" / "desktop" / "system.py"))["DEBIAN_PACKAGES"].split()
    if words[0] == "run":
        need_packages(for_window)
        need_environment("")
        become([program("flockview"), *words[1:]])
    need_packages([*for_window, "xvfb", "xauth"])
    need_environment("test,cluster")
    os.chdir(ROOT)
    os.environ["PATH"] = os.pathsep.join([str(program("python").parent), os.environ.get("PATH", "")])
    for name, *arguments in CHECKS:
        if status := subprocess.call([str(program(name)), *arguments]):
            sys.exit(status)
    become([program("pytest"), "--numprocesses", "2", "--dist", "worksteal", *words[1:]])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
