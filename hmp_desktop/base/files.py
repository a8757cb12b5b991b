"""The one way to save: build a new file, copy it beside the target, then swap it in. A failure harms nothing."""

import contextlib
import errno
import hashlib
import os
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from hmp_desktop.base.paths import user_folder
from hmp_desktop.base.text import Message, _

# A virus scanner or an indexer lets go of a file within a moment; Excel does not.
RETRY_SECONDS = (0.05, 0.1, 0.2, 0.4)
UNREADABLE = "unreadable"
_LARGEST_HASHED_BYTES = 500_000_000
_LOCK_SECONDS = 20
_ACCESS_DENIED, _IGNORE_MERGE_ERRORS = 5, 2
"""Windows' ERROR_ACCESS_DENIED and REPLACEFILE_IGNORE_MERGE_ERRORS."""


class SaveError(Exception):
    """A file that could not be written. `locked` means that closing it elsewhere and trying again may help."""

    def __init__(self, path: str | Path, cause: Message, locked: bool = False) -> None:
        super().__init__(path, cause, locked)
        self.path = Path(path)
        self.cause = cause
        self.locked = locked

    def __str__(self) -> str:
        return _("{file} could not be saved. {cause}", file=self.path, cause=self.cause)


@contextlib.contextmanager
def replacing(path: str | Path, before_swap: Callable[[], None] = lambda: None) -> Iterator[Path]:
    """Yield a temporary path to write and close. If the block succeeds, that file becomes `path`, unless
    `before_swap` raises. No other save of this user's comes between that call and the swap."""
    check_writable(path)
    try:
        target = real_path(path)
        # The slow part is done elsewhere, so a program that is killed meanwhile leaves nothing in the planner's folder.
        with tempfile.TemporaryDirectory(prefix="hmp", ignore_cleanup_errors=True) as folder:
            draft = Path(folder, f"draft{target.suffix[:8]}")
            draft.touch()
            yield draft
            with _one_save_at_a_time():
                _put_in_place(draft, target, path, before_swap)
                _remove_leftovers(target.parent)
    except OSError as error:
        raise SaveError(path, cause_of(error)) from error


def check_writable(path: str | Path) -> None:
    """Raise now what saving would raise after long work, as far as that can be known."""
    try:
        target = real_path(path)
        _check_target(target, path)
        _try_folder(target)
    except OSError as error:
        raise SaveError(path, cause_of(error)) from error


def real_path(path: str | Path) -> Path:
    """With links followed, unless the folder cannot be reached."""
    try:
        return Path(os.path.realpath(path))
    except OSError:
        return Path(os.path.abspath(path))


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


@contextlib.contextmanager
def _one_save_at_a_time() -> Iterator[None]:
    """The system frees this lock when its process ends. A save that hangs delays the others, but does not bar them."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            file = stack.enter_context((user_folder("locks") / "saving").open("ab"))
            deadline = time.monotonic() + _LOCK_SECONDS
            while not _try_lock(file.fileno()) and time.monotonic() < deadline:
                time.sleep(0.01)
        yield


def _try_lock(handle: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _beside(target: Path) -> Path:
    return target.parent / f"~hmp{secrets.token_hex(4)}{target.suffix[:8]}"


def _check_target(target: Path, path: str | Path) -> None:
    if not target.exists():
        return
    if not target.is_file():
        raise SaveError(path, Message("This name belongs to a folder or a device. Choose another name."))
    # Replacing needs only the folder's permission, so the file's own is checked here.
    if not os.access(target, os.W_OK) or not target.stat().st_mode & 0o222:
        raise SaveError(path, Message("The file is read-only. Choose another name."))
    if not _may_rename(target):
        cause = Message(
            "This folder does not let you delete or replace files, which safe saving needs. "
            "Choose another name or folder, or ask its owner for the Modify permission."
        )
        raise SaveError(path, cause)


def _try_folder(target: Path) -> bool:
    """Raises OSError unless a file can be made beside the target. Says whether it can also be renamed."""
    probe = _beside(target)
    # Windows removes an O_TEMPORARY file when it is closed, so not even a kill leaves it behind.
    handle = os.open(probe, os.O_CREAT | os.O_EXCL | os.O_WRONLY | getattr(os, "O_TEMPORARY", 0), 0o600)
    try:
        return _may_rename(probe)
    finally:
        os.close(handle)
        with contextlib.suppress(OSError):
            probe.unlink()


def _may_rename(file: Path) -> bool:
    """Giving a file the name that it has changes nothing, but on Windows it takes the right to delete the file."""
    try:
        os.rename(file, file)
    except OSError as error:
        return getattr(error, "winerror", None) != _ACCESS_DENIED
    return True


def _put_in_place(draft: Path, target: Path, path: str | Path, before_swap: Callable[[], None]) -> None:
    had_file = target.exists()
    if not had_file and not _try_folder(target):
        # A copy beside it could be neither renamed nor removed, and there is no old file to protect.
        return _copy(draft, target)
    temporary = _beside(target)
    try:
        _copy(draft, temporary)
        with contextlib.suppress(OSError):
            shutil.copymode(target, temporary)
        before_swap()
        _swap(temporary, target, path)
    finally:
        with contextlib.suppress(OSError):
            # ReplaceFileW can fail after it has removed the old file. The new one is then the only copy.
            if target.exists() or not had_file:
                temporary.unlink()


def _copy(draft: Path, new: Path) -> None:
    with draft.open("rb") as source, new.open("xb") as copy:
        shutil.copyfileobj(source, copy)
        copy.flush()
        os.fsync(copy.fileno())


def _swap(temporary: Path, target: Path, path: str | Path) -> None:
    for pause in (0, *RETRY_SECONDS):
        time.sleep(pause)
        with contextlib.suppress(PermissionError):
            if not _replace_keeping_access_list(temporary, target):
                os.replace(temporary, target)
            return
    cause = Message("It is open in another program, such as Excel. Close it and try again, or choose another name.")
    raise SaveError(path, cause, locked=True)


def _replace_keeping_access_list(temporary: Path, target: Path) -> bool:
    """False where Windows cannot do it: for a new file, for one in use, and on some network drives."""
    if sys.platform == "win32":
        import ctypes

        try:
            # ReplaceFileW may leave temporary files of its own when it fails, so it is not tried on a file in use.
            os.rename(target, target)
        except OSError:
            return False
        replace_file = ctypes.windll.kernel32.ReplaceFileW
        return bool(replace_file(str(target), str(temporary), None, _IGNORE_MERGE_ERRORS, None, None))
    return False


def _remove_leftovers(folder: Path) -> None:
    """Of a save that was killed. Saves take turns, so none of them belongs to a save that is running."""
    with contextlib.suppress(OSError):
        for file in folder.glob("~hmp" + "[0-9a-f]" * 8 + ".*"):
            with contextlib.suppress(OSError):
                file.unlink()


def cause_of(error: OSError) -> Message:
    if error.errno in (errno.ENOENT, errno.ENOTDIR):
        return Message("Its folder does not exist.")
    if error.errno == errno.ENOSPC:
        return Message("The disk is full.")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return Message("You may not write in this folder. Choose another folder.")
    return Message("The system reports: {error}", error=error.strerror or error)
