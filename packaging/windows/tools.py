"""What the build and the trial share: their folders, their tools and their cached downloads."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import linux_packages

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
WORK = ROOT / "build" / "windows"
NAME = "HMP Desktop"
VERSION = re.search(r'__version__ = "(.+)"', (ROOT / "hmp_desktop/base/version.py").read_text(encoding="utf-8"))[1]
INSTALLER = ROOT / "dist" / f"hmp-desktop-{VERSION}-setup.exe"
ZIP = ROOT / "dist" / f"hmp-desktop-{VERSION}-portable.zip"
CONDA_PINS = (HERE / "python.txt").read_text().split()
PYTHON_VERSION = CONDA_PINS[0].split("=")[1]
PYTHON_NAME = "python" + "".join(PYTHON_VERSION.split(".")[:2])
MINGW = "x86_64-w64-mingw32-"
COMPILER = {MINGW + "gcc": "gcc-mingw-w64-x86-64-win32"}
UV = "uv==0.13.15"


def run(*command, **options):
    if subprocess.call([str(word) for word in command], **options):
        sys.exit(f"This failed: {' '.join(map(str, command))}")


def require(programs):
    """`programs` gives each program's Debian package."""
    if sys.platform != "linux":
        sys.exit("This command runs on Debian or Ubuntu. On Windows, use them through WSL.")
    if not shutil.which("micromamba"):
        sys.exit(
            "This command needs micromamba, which Debian does not package. It is one file: take it from the Mamba\n"
            "project's releases, or from conda-forge's package micromamba, and put it on the PATH."
        )
    missing = {program: package for program, package in programs.items() if not shutil.which(program)}
    if missing and not linux_packages.install(sorted(set(missing.values())), ", ".join(missing)):
        sys.exit(1)


def emptied(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def cached(name, recipe, make):
    """The folder that make(folder) fills. It is made again when the recipe changes or was broken off."""
    folder, stamp = WORK / name, WORK / f"{name}.made"
    digest = hashlib.sha256(repr((recipe, str(folder))).encode()).hexdigest()
    if not (folder.is_dir() and stamp.exists() and stamp.read_text() == digest):
        print(f"Preparing {folder}", flush=True)
        WORK.mkdir(parents=True, exist_ok=True)
        stamp.unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        make(folder)
        stamp.write_text(digest)
    return folder


def _conda(folder, *arguments):
    channel = ("--override-channels", "--channel=conda-forge")
    environment = {**os.environ, "CONDA_OVERRIDE_WIN": "10"}
    run("micromamba", "create", "--yes", "--quiet", "--prefix", folder, *channel, *arguments, env=environment)


def windows_python():
    def make(folder):
        _conda(folder, "--platform=win-64", *CONDA_PINS)
        # Licence texts are not linked into an environment, and micromamba's own cache may be cleaned.
        for name in (pin.partition("=")[0] for pin in CONDA_PINS):
            record = json.loads(next(folder.glob(f"conda-meta/{name}-[0-9]*.json")).read_text(encoding="utf-8"))
            shutil.copytree(Path(record["link"]["source"], "info", "licenses"), folder / "licences" / name)

    return cached("python", CONDA_PINS, make)


def host_python():
    """The same version for this machine, to make the bytecode. It also holds uv."""

    def make(folder):
        _conda(folder, f"python={PYTHON_VERSION}", "pip")
        run(folder / "bin" / "python", "-m", "pip", "install", "--quiet", "--root-user-action=ignore", UV)

    return cached("host", (PYTHON_VERSION, UV), make) / "bin" / "python"


def windows_libraries(pins):
    """uv, unlike pip, weighs a pin's markers for the platform that is asked for."""

    def make(folder):
        python = host_python()
        target = ("--python", python, "--python-platform=x86_64-pc-windows-msvc", "--target", folder)
        run(python, "-m", "uv", "pip", "install", "--quiet", "--no-deps", "--only-binary=:all:", *target, "-r", pins)

    return cached(pins.stem, (PYTHON_VERSION, pins.read_text()), make)
