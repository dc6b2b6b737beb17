"""Checks Flockview on imitations of other computers, from x86-64 Debian 12 with micromamba and binutils.

    python scripts/other_computers.py [processors] [arm64] [windows] [--quick] [--folder FOLDER]

processors  every flight's checksum, with older x86-64 processors' code in NumPy, the C library and the kernels
arm64       the three main rules' checksums, under qemu
windows     the portable folder under Wine: doctor, the checksums, the window, and the tests in WINDOWS_TESTS

Nothing is installed: about 5 GB is unpacked into the folder, and used again next time.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import windows_folder
from PIL import ImageGrab
from platformdirs import user_cache_path
from windows_folder import ROOT, pip_install, project_wheel

CHECKSUMS = ROOT / "tests" / "flight_checksums.py"
MAIN_RULES = ["metric", "topological", "mti"]
# Those that depend most on the system: files, processes, the command line and the window's workarounds.
WINDOWS_TESTS = [
    "tests/core/base",
    "tests/app/desktop",
    "tests/app/commands/test_errors.py",
    "tests/app/panels/test_other_systems.py",
    "tests/core/flights/test_files.py",
    "tests/core/kernels",
    "tests/test_bootstrap.py",
]
PROCESSORS = {
    "SSE4.2, with no fused multiply-add": {
        "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA",
        "OPENBLAS_CORETYPE": "Nehalem",
        "NUMBA_CPU_NAME": "nehalem",
        "NUMBA_CPU_FEATURES": "",
    },
    "AVX2": {
        "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
        "OPENBLAS_CORETYPE": "Haswell",
        "NUMBA_CPU_NAME": "haswell",
        "NUMBA_CPU_FEATURES": "",
    },
}
# Our own settings for NumPy and Numba must not reach the imitated computer.
PLAIN = {name: text for name, text in os.environ.items() if not re.match("NUMBA|NPY|OPENBLAS|PYTHON", name)}
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}


def run(*words, **options):
    return subprocess.run([str(word) for word in words], check=True, **options)


def output(*words, **options):
    return run(*words, stdout=subprocess.PIPE, text=True, errors="replace", **options).stdout


def through_pipes(*words, **options):
    """Show and return what a Windows program prints. Under Wine, Python cannot start with a file as a stream."""
    lines = []
    with subprocess.Popen(words, **PIPES, text=True, errors="replace", **options) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
            lines.append(line)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, [str(word) for word in words])
    return "".join(lines)


@contextmanager
def made_whole(folder):
    """Yield a scratch folder that takes this name once it is complete."""
    shutil.rmtree(scratch := folder.with_suffix(".partial"), ignore_errors=True)
    scratch.mkdir(parents=True)
    yield scratch
    scratch.rename(folder)


def debian_packages(folder, names, architecture=None):
    """Unpack packages with whatever they need: all of it for another architecture, else what we lack."""
    if folder.exists():
        return folder
    with made_whole(folder) as root, tempfile.TemporaryDirectory() as state:
        settings = [f"Dir::Cache={state}", f"Dir::State::lists={state}/lists", "Debug::NoLocking=1"]
        if architecture:
            settings += [f"APT::Architecture={architecture}", f"APT::Architectures={architecture}"]
            settings += [f"Dir::State::status={os.devnull}"]
        apt = ["apt-get", "-qq", *(f"-o{setting}" for setting in settings)]
        for name in ("archives", "lists"):
            Path(state, name, "partial").mkdir(parents=True)
        run(*apt, "update")
        run(*apt, "install", "--yes", "--download-only", "--reinstall", "--no-install-recommends", *names)
        for package in Path(state, "archives").glob("*.deb"):
            run("dpkg", "-x", package, root)
        for link in root.rglob("*"):
            if link.is_symlink() and (target := link.readlink()).is_absolute():
                inside = root / target.relative_to("/")
                if inside.exists():
                    link.unlink()
                    link.symlink_to(os.path.relpath(inside, link.parent))
    return folder


def renew_project(libraries):
    """Copy in the files that have changed. The others keep their times, and so their compiled kernels."""
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(project_wheel(Path(scratch))) as wheel:
        for old in [*libraries.glob("flockcore/**/*.py"), *libraries.glob("flockview/**/*.*")]:
            if old.is_file() and old.relative_to(libraries).as_posix() not in wheel.namelist():
                old.unlink()
        for name in wheel.namelist():
            if not (path := libraries / name).exists() or path.read_bytes() != wheel.read(name):
                wheel.extract(name, libraries)


def processors(folder, quick):
    for name, settings in list(PROCESSORS.items())[: 1 if quick else None]:
        print(name, flush=True)
        run(sys.executable, CHECKSUMS, env=PLAIN | settings | {"NUMBA_CACHE_DIR": str(folder / "kernels")})


def arm64(folder, quick):
    qemu = debian_packages(folder / "qemu", ["qemu-user-static"]) / "usr/bin/qemu-aarch64-static"
    root = debian_packages(folder / "arm64", ["python3.11", "libstdc++6", "libgomp1", "zlib1g"], "arm64")
    if not (libraries := folder / "arm64-libraries").exists():
        wheels = [f"--platform=manylinux{tag}_aarch64" for tag in ("_2_28", "_2_27", "2014")]
        with made_whole(libraries) as target, tempfile.TemporaryDirectory() as scratch:
            pip_install(target, *wheels, "--python-version=3.11", project_wheel(Path(scratch)))
    renew_project(libraries)
    settings = {"PYTHONPATH": str(libraries), "PYTHONHOME": str(root / "usr")}
    python = qemu, "-cpu", "neoverse-n1", "-L", root, root / "usr/bin/python3.11", "-S"
    flights = ["topological"] if quick else [*MAIN_RULES, "large-start", "roost-and-hawk"]
    run(*python, CHECKSUMS, *flights, env=PLAIN | settings | {"NUMBA_CACHE_DIR": str(folder / "kernels")})


def add_missing_libraries(system, qt):
    """Stand-ins for three libraries that Windows has and Wine 8 lacks. Users never get them."""
    imports = "".join(
        output("objdump", "-p", qt / name) for name in ("bin/Qt6Core.dll", "plugins/platforms/qwindows.dll")
    )
    exports = {"bcryptprimitives": ["ProcessPrng = advapi32.SystemFunction036"]}
    for name in ("icuuc", "mscms"):
        tables = re.findall(rf"DLL Name: {name}\.dll\n.*\n((?:.+\n)+)", imports, re.IGNORECASE)
        exports[name] = [f"{line.split()[-1]} = zero" for table in tables for line in table.splitlines()]
    with tempfile.TemporaryDirectory() as scratch:
        run("as", "-o", "zero.o", input=b".globl zero\nzero: xor %eax, %eax\nret\n", cwd=scratch)
        run("objcopy", "-O", "pe-x86-64", "zero.o", "zero.obj", cwd=scratch)
        for name, lines in exports.items():
            Path(scratch, "exports.def").write_text("\n".join([f"LIBRARY {name}.dll", "EXPORTS", *lines, ""]))
            linking = "-m", "i386pep", "--shared", "-e", "0", "exports.def", "zero.obj"
            run("ld", *linking, "-o", system / f"{name}.dll", cwd=scratch)


@contextmanager
def wine_session(folder, qt):
    """Yield the Wine program and its environment, on a display of its own, with no Visual C++ runtime."""
    root, prefix = (
        debian_packages(folder / "wine", ["wine64", "libwine", "libz-mingw-w64"]),
        folder / "wine-prefix",
    )
    # Installing libwine would make this copy of zlib, marked as one of Wine's own.
    zlib = bytearray((root / "usr/x86_64-w64-mingw32/lib/zlib1.dll").read_bytes())
    zlib[64:96] = b"Wine builtin DLL".ljust(32, b"\0")
    (root / "usr/lib/x86_64-linux-gnu/wine/x86_64-windows/zlib1.dll").write_bytes(zlib)
    wine, server = root / "usr/lib/wine/wine64", root / "usr/lib/wine/wineserver64"
    command = ["Xvfb", "-noreset", "-displayfd", "1", "-screen", "0", "1600x900x24"]
    display = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    env = PLAIN | {
        "DISPLAY": f":{display.stdout.readline().strip()}",
        "LANG": "C.UTF-8",
        "LC_ALL": "C.UTF-8",
        "LD_LIBRARY_PATH": str(root / "usr/lib/x86_64-linux-gnu"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=;ucrtbase=n,b;mscms,msvcp140=n;winedbg.exe,winemenubuilder.exe=d",
        "WINELOADER": str(wine),
        "WINEPREFIX": str(prefix),
        "WINESERVER": str(server),
    }
    quiet = {"env": env, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    try:
        prefix.mkdir(exist_ok=True)
        run(server, "-p", **quiet)  # Started by a program, Wine's services would hold its pipes open.
        run(wine, "winecfg", "-v", "win10", **quiet)
        add_missing_libraries(system := prefix / "drive_c/windows/system32", qt)
        (system / "msvcp140.dll").unlink(missing_ok=True)
        # So would its desktop, which lasts only while some window is open.
        subprocess.Popen([wine, "notepad"], **quiet)
        wait_for_window("Notepad", env)
        yield wine, env
    finally:
        subprocess.run([server, "-k"], check=False, **quiet)
        display.terminate()


def wait_for_window(title, env, seconds=300):
    for _ in range(seconds):
        # It fails if a window closes while it lists them, and is then simply asked again.
        listed = subprocess.run(
            ["xwininfo", "-root", "-tree"], env=env, capture_output=True, errors="replace"
        )
        if re.search(title, listed.stdout):
            return
        time.sleep(1)
    sys.exit(f"No window with the title {title} opened under Wine.")


def window_opens(wine, env, program, picture):
    """Start it as a double click does. The title names the scene once the live flock flies."""
    subprocess.Popen([wine, program], env=env, **PIPES)
    try:
        wait_for_window(r'"\w.* Flockview"', env)
        time.sleep(20)  # The panels fill after the first pictures.
    finally:
        ImageGrab.grab(xdisplay=env["DISPLAY"]).save(picture)
    through_pipes(wine, "taskkill", "/f", "/im", "pythonw.exe", env=env)
    print(f"The window opened: {picture}", flush=True)


def windows(folder, quick):
    portable = folder / "Léa's flocks" / "Flockview"
    libraries = portable / "python/Lib/site-packages"
    if quick and portable.exists():
        renew_project(libraries)
        with tempfile.TemporaryDirectory() as scratch:
            windows_folder.add_programs(portable, Path(scratch))
    else:
        windows_folder.build(archive := folder / "Flockview-windows.zip")
        shutil.rmtree(portable, ignore_errors=True)
        shutil.unpack_archive(archive, portable.parent)
    with wine_session(folder, libraries / "PyQt6/Qt6") as (wine, env):
        python = wine, portable / "python/python.exe"
        report = through_pipes(wine, portable / "flockview-console.exe", "doctor", env=env)
        if "Nothing is missing" not in report:
            sys.exit("doctor found a problem under Wine.")
        through_pipes(*python, CHECKSUMS, *(MAIN_RULES if quick else []), env=env)
        window_opens(wine, env, portable / "Flockview.exe", folder / "window.png")
        if quick:
            return
        if not (tools := folder / "windows-test-tools").exists():
            with made_whole(tools) as target:
                pip_install(
                    target, *windows_folder.WINDOWS_WHEELS, "hypothesis", "pytest-qt", "pytest-timeout"
                )
        # From here on Python lacks its own copy too, as one from python.org does.
        (portable / "python/msvcp140.dll").unlink()
        pytest = "-P", "-m", "pytest", "-q", "-p", "no:cacheprovider", *WINDOWS_TESTS
        if " passed" not in through_pipes(*python, *pytest, cwd=ROOT, env=env | {"PYTHONPATH": f"Z:{tools}"}):
            sys.exit("Every test was skipped under Wine.")


def main():
    checks = {check.__name__: check for check in (processors, arm64, windows)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("checks", nargs="*", help="all three, if none is named")
    parser.add_argument("--quick", action="store_true", help="fewer flights, no new zip and no tests")
    parser.add_argument("--folder", type=Path, default=user_cache_path("flockview-checks", appauthor=False))
    args = parser.parse_args()
    if unknown := set(args.checks) - set(checks):
        parser.error(f"there is no check {unknown.pop()}")
    (folder := args.folder.resolve()).mkdir(parents=True, exist_ok=True)
    for name in args.checks or checks:
        print(f"== {name}", flush=True)
        began = time.monotonic()
        try:
            checks[name](folder, args.quick)
        except (subprocess.CalledProcessError, FileNotFoundError) as error:
            sys.exit(f"The check '{name}' failed: {error}")
        print(f"== {name} passed in {time.monotonic() - began:.0f} s", flush=True)


if __name__ == "__main__":
    main()
