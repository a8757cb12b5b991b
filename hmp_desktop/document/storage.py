"""The project's file: reading it, and saving over it only if nothing in it would be lost unasked."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile

from hmp_desktop.base.paths import user_folder
from hmp_desktop.base.text import Message
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.problems import Problem
from hmp_desktop.domain.project import Project

UNREADABLE = "unreadable"
_LARGEST_HASHED_BYTES = 500_000_000


@dataclass(frozen=True)
class Opened:
    model: Model
    stamp: str
    warnings: tuple[Problem, ...]


@dataclass(frozen=True)
class SaveRefusal:
    """Why a file was not saved over. Saving again with this stamp as `agreed` overrules it."""

    stamp: str
    changed_on_disk: bool
    losses: tuple[Message, ...]


def stamp_of(path: Path) -> str:
    """Tells one content of a file from another; blank for no file. Clocks on network drives cannot be trusted."""
    try:
        if not path.is_file():
            return ""
        if (size := path.stat().st_size) > _LARGEST_HASHED_BYTES:
            return str(size)
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return UNREADABLE


def read_project(path: Path) -> Opened:
    from hmp_desktop.workbook.read import read_workbook

    # Taken first: if the file changes while it is read, the next save asks.
    stamp = stamp_of(path)
    reading = read_workbook(path)
    return Opened(build_model(reading.project), stamp, reading.warnings)


def save_project(project: Project, path: Path, expected: str | None, agreed: str | None = None) -> str | SaveRefusal:
    """The new file's stamp, or what stands in the way. `expected` is the stamp that the file had when this
    window last read or wrote it, and None for a newly chosen name."""
    from hmp_desktop.workbook.read import losses_of
    from hmp_desktop.workbook.write import write_workbook

    # Two windows take turns, so that the second sees what the first wrote.
    turn = QLockFile(str(user_folder("recovery") / "saving.turn"))
    turn.tryLock(60_000)
    try:
        stamp = stamp_of(path)
        if stamp and stamp != agreed:
            changed = expected is not None and stamp != expected
            if (losses := losses_of(path)) or changed:
                return SaveRefusal(stamp, changed, losses)
        write_workbook(project, path)
        return stamp_of(path)
    finally:
        turn.unlock()
