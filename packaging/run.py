"""Runs HMP Desktop from a clone, and sets up all that it needs. It takes only Python 3.11 or newer.

  python packaging/run.py demo          open the example and plan it
  python packaging/run.py test [ARGS]   run the tests; ARGS go to pytest
  python packaging/run.py lint          run ruff, mypy and import-linter
  python packaging/run.py pin [ARGS]    redo the pinned versions after a change to pyproject.toml; needs uv
  python packaging/run.py build-windows build the Windows installer and the portable zip, on Linux
  python packaging/run.py try-windows   try both under Wine
  python packaging/run.py [ARGS]        anything else goes to hmp, as in: solve depot.xlsx -o plan.xlsx

The libraries go in .hmp-env in the clone. That folder can be deleted at any time.
"""

import hashlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import linux_packages

ROOT = Path(__file__).resolve().parent.parent
ENV = ROOT / ".hmp-env"
PINS = ROOT / "packaging" / "requirements.txt"
TEST_PINS = ROOT / "packaging" / "requirements-test.txt"
WITHOUT_QT = {"solve", "check", "import", "update", "compare", "lint", "-h", "--help", "--version"}
WINDOWS_COMMANDS = {"build-windows": "windows.build", "try-windows": "windows.trial"}
LINTERS = (
    ("-m", "ruff", "check", "."),
    ("-m", "ruff", "format", "--check", "."),
    ("-m", "mypy"),
    # The lint-imports script holds an absolute path, which breaks when the clone is moved.
    ("-c", "from importlinter.cli import lint_imports_command; lint_imports_command()"),
)


def python():
    return ENV / "Scripts" / "python.exe" if os.name == "nt" else ENV / "bin" / "python"


def fingerprint(pins):
    """Changes with the pins and with the Python that the environment is made from."""
    return hashlib.sha256(pins.read_bytes() + os.fsencode(sys.version + sys.base_prefix)).hexdigest()


def step(command, failure):
    # Standard output is kept for hmp, whose --json must stand alone there.
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit(failure)


def create_environment():
    if importlib.util.find_spec("ensurepip") is None:
        # Debian and Ubuntu ship it apart from Python.
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
        if not linux_packages.install([package], "Python's venv module"):
            sys.exit(1)
    step([sys.executable, "-m", "venv", "--clear", ENV], f"Could not make {ENV}. Is the folder writable?")
    packages = next(ENV.glob("Lib/site-packages" if os.name == "nt" else "lib/python*/site-packages"))
    # A relative path holds after the clone is moved, and has no Chinese folder name for Python to misread.
    (packages / "hmp_desktop.pth").write_text(os.path.relpath(ROOT, packages) + "\n", encoding="ascii")


def install(pins):
    flags = ["--quiet", "--disable-pip-version-check", "--no-compile", "--no-deps", "--only-binary=:all:"]
    step(
        [python(), "-m", "pip", "install", *flags, "--requirement", pins],
        "Could not install the libraries. The first run needs the network, and a 64-bit Python from 3.11 to 3.14.\n"
        "Run the same command to try again.",
    )


def prepare(wanted):
    """Bring the environment up to these pin files. Its stamp is absent while it changes, so a broken-off set-up is
    redone."""
    stamp = ENV / "installed.txt"
    installed = set(stamp.read_text().split()) if stamp.exists() and python().exists() else set()
    if not installed <= {fingerprint(PINS), fingerprint(TEST_PINS)}:
        installed = set()
    missing = [pins for pins in wanted if fingerprint(pins) not in installed]
    if not missing:
        return
    print(f"Installing the libraries in {ENV}. This is done once and can take a few minutes.", file=sys.stderr)
    stamp.unlink(missing_ok=True)
    if not installed:
        create_environment()
    for pins in missing:
        install(pins)
    stamp.write_text("\n".join(installed | set(map(fingerprint, missing))))


def pin(arguments):
    if not shutil.which("uv"):
        sys.exit("Pinning needs uv: python -m pip install uv")
    compile_pins = ["uv", "pip", "compile", "pyproject.toml", "--universal", "--python-version=3.11", "--quiet"]
    compile_pins += ["--no-header", "--no-annotate", *arguments]
    os.chdir(ROOT)
    step([*compile_pins, "-o", PINS], "Could not pin the program's libraries.")
    # Each library is pinned in one file only.
    pinned = sorted({f"--no-emit-package={line.partition('==')[0]}" for line in PINS.read_text().splitlines()})
    extras = ["--extra=test", "--extra=lint", "--constraint", PINS.relative_to(ROOT), *pinned]
    step([*compile_pins, *extras, "-o", TEST_PINS], "Could not pin the libraries of the tests.")


def hand_over(arguments):
    """Become the environment's Python, so that signals and the exit status are its own."""
    command = [str(python()), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows has no real exec. Ctrl+C reaches the child too, which answers it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments):
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"HMP Desktop needs Python 3.11 or newer. This is {sys.version.split()[0]}.")
    command = arguments[0] if arguments else ""
    if command == "pin":
        return pin(arguments[1:])
    if command in WINDOWS_COMMANDS:
        return importlib.import_module(WINDOWS_COMMANDS[command]).main(arguments[1:])
    prepare([PINS, TEST_PINS] if command in ("test", "lint") else [PINS])
    if sys.platform == "linux" and command not in WITHOUT_QT:
        linux_packages.provide_for_qt()
    if command == "lint":
        statuses = [subprocess.call([python(), *linter], cwd=ROOT) for linter in LINTERS]
        return int(any(statuses))
    if command == "test":
        os.chdir(ROOT)
        return hand_over(["-m", "pytest", "-n", "auto", "--maxprocesses=4", "--dist=worksteal", *arguments[1:]])
    return hand_over(["-P", "-m", "hmp_desktop", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
