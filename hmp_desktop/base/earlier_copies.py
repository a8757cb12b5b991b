"""Copies of the files that saves have replaced, in the user's data folder.

Each file has a folder, named by a hash of its path. It holds `path.txt` and the copies, named `NUMBER STAMP.xlsx`.
"""

import contextlib
import hashlib
import os
import shutil
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from hmp_desktop.base.files import SaveError, cause_of, real_path
from hmp_desktop.base.paths import user_folder
from hmp_desktop.base.text import Message

COPIES_KEPT = 20


@dataclass(frozen=True)
class EarlierCopy:
    copy: Path
    original: Path
    saved_at: datetime


def keep(path: Path, stamp: str) -> None:
    """Raises SaveError if the copy cannot be made: a file is never replaced without one."""
    folder = _folder_of(path)
    try:
        folder.mkdir(exist_ok=True)
        (folder / "path.txt").write_bytes(os.fsencode(real_path(path)))
        older = _copies_in(folder)
        # Numbered, since a clock that is set back would make the newest copy the first to go.
        number = int(older[-1].name[:8]) + 1 if older else 1
        draft, ending = folder / "draft", f" {stamp[:16]}.xlsx"
        shutil.copyfile(path, draft)
        os.utime(draft, (path.stat().st_atime, path.stat().st_mtime))
        draft.rename(folder / f"{number:08}{ending}")
    except OSError as error:
        cause = Message(
            "No copy of the old file could be kept in {folder}. {cause}", folder=folder.parent, cause=cause_of(error)
        )
        raise SaveError(path, cause) from error
    different = [copy for copy in older if not copy.name.endswith(ending)]
    for copy in set(older) - set(different[1 - COPIES_KEPT :]):
        with contextlib.suppress(OSError):
            copy.unlink()


def all_copies() -> list[EarlierCopy]:
    """Newest first."""
    found = []
    for folder in user_folder("copies").iterdir():
        with contextlib.suppress(OSError, ValueError):
            original = Path(os.fsdecode((folder / "path.txt").read_bytes()))
            for copy in reversed(_copies_in(folder)):
                saved_at = datetime.fromtimestamp(copy.stat().st_mtime)
                found.append(EarlierCopy(copy=copy, original=original, saved_at=saved_at))
    return sorted(found, key=lambda each: each.saved_at, reverse=True)


def is_copy(path: Path) -> bool:
    return real_path(path).is_relative_to(real_path(user_folder("copies")))


def note_result(path: Path, stamp: str, made_from: Path) -> None:
    """Remember that this content was worked out from another file. Without the note, a later save only asks more."""
    with contextlib.suppress(OSError):
        (folder := _folder_of(path)).mkdir(exist_ok=True)
        (folder / "result.txt").write_bytes(os.fsencode(f"{stamp}\n{real_path(made_from)}"))


def is_result(path: Path, stamp: str) -> bool:
    """Whether nobody has edited it since `note_result`, and the file that it was made from is still there."""
    try:
        noted, made_from = os.fsdecode((_folder_of(path) / "result.txt").read_bytes()).split("\n", 1)
    except (OSError, ValueError):
        return False
    return noted == stamp and os.path.isfile(made_from)


def _folder_of(path: Path) -> Path:
    return user_folder("copies") / hashlib.sha256(os.fsencode(os.path.normcase(real_path(path)))).hexdigest()[:16]


def _copies_in(folder: Path) -> list[Path]:
    """Oldest first."""
    return sorted(folder.glob("[0-9]" * 8 + " *.xlsx"))
