import errno
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from hmp_desktop.base import files
from hmp_desktop.base.files import SaveError, replacing


@pytest.fixture
def target(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "RETRY_SECONDS", (0, 0))
    path = tmp_path / "计划.xlsx"
    path.write_text("old")
    return path


def save(path, failure=None):
    with replacing(path) as temporary:
        temporary.write_text("new")
        if failure:
            raise failure


def contents(path):
    return [file.read_text() for file in path.parent.iterdir()]


def held_open(monkeypatch, times):
    real, tries = os.replace, iter(range(100))

    def replace(source, target):
        if next(tries) < times:
            raise PermissionError(errno.EACCES, "in use")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(files, "_replace_keeping_access_list", lambda *_paths: False)


def test_the_target_changes_only_at_the_end(target):
    with replacing(target) as temporary:
        temporary.write_text("new")
        assert (temporary.suffix, contents(target)) == (".xlsx", ["old"])
    assert contents(target) == ["new"]


def test_a_failure_leaves_the_old_file_and_nothing_else(target):
    with pytest.raises(SaveError, match=r"计划\.xlsx could not be saved\. The disk is full"):
        save(target, OSError(errno.ENOSPC, "No space"))
    with pytest.raises(KeyboardInterrupt):
        save(target, KeyboardInterrupt())
    assert contents(target) == ["old"]


def test_a_brief_lock_is_waited_out(target, monkeypatch):
    held_open(monkeypatch, 2)
    save(target)
    assert contents(target) == ["new"]


def test_a_lasting_lock_says_what_to_do(target, monkeypatch):
    held_open(monkeypatch, 99)
    with pytest.raises(SaveError, match="Close it and try again") as raised:
        save(target)
    assert raised.value.locked
    assert contents(target) == ["old"]


def test_targets_that_cannot_be_written(target):
    target.chmod(0o444)
    for path, words in ((target, "read-only"), (target.parent, "a folder"), (target.parent / "no" / "a", "not exist")):
        with pytest.raises(SaveError, match=words):
            save(path)
    target.chmod(0o644)
    assert contents(target) == ["old"]


@pytest.mark.skipif(sys.platform == "win32", reason="links and modes are POSIX")
def test_a_link_and_the_files_mode_stay(target):
    target.chmod(0o640)
    link = target.with_name("link.xlsx")
    link.symlink_to(target)
    save(link)
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o640)


def renaming_fails_with(monkeypatch, code):
    def rename(*_paths):
        error = PermissionError(errno.EACCES, "denied")
        error.winerror = code
        raise error

    monkeypatch.setattr(os, "rename", rename)


def test_a_folder_that_forbids_deleting_is_named_before_any_work(target, monkeypatch):
    renaming_fails_with(monkeypatch, 5)
    for attempt in (files.check_writable, save):
        with pytest.raises(SaveError, match="does not let you delete") as raised:
            attempt(target)
        assert not raised.value.locked and contents(target) == ["old"]


def test_such_a_folder_still_takes_a_new_file(target, monkeypatch):
    renaming_fails_with(monkeypatch, 5)
    held_open(monkeypatch, 99)
    save(target.with_name("new.xlsx"))
    assert sorted(contents(target)) == ["new", "old"]


def test_a_file_in_use_is_not_taken_for_a_lack_of_rights(target, monkeypatch):
    renaming_fails_with(monkeypatch, 32)
    save(target)
    assert contents(target) == ["new"]


def test_a_swap_that_loses_the_old_file_keeps_the_new_one(target, monkeypatch):
    held_open(monkeypatch, 99)
    monkeypatch.setattr(files, "_replace_keeping_access_list", lambda _new, old: old.unlink(missing_ok=True))
    with pytest.raises(SaveError):
        save(target)
    assert contents(target) == ["new"]


def test_a_save_clears_leftovers_and_nothing_else(target):
    for name in ("~hmp0123abcd.xlsx", "~hmp4567abcd.pdf", "~hmp notes.xlsx"):
        target.with_name(name).touch()
    save(target)
    assert {file.name for file in target.parent.iterdir()} == {target.name, "~hmp notes.xlsx"}


def test_saves_in_one_folder_at_one_time_do_not_clear_each_others_files(target):
    paths = [target.with_name(f"{number}.xlsx") for number in range(40)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(save, paths))
    assert sorted(contents(target)) == ["new"] * 40 + ["old"]


def test_a_share_that_has_dropped_is_a_failed_save(target, monkeypatch):
    def dropped(*_given, **_named):
        raise OSError(errno.EIO, "The network name is no longer available")

    with monkeypatch.context() as patch, pytest.raises(SaveError, match="network name"):
        patch.setattr(os.path, "realpath", dropped)
        patch.setattr(os, "open", dropped)
        save(target)
