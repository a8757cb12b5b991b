"""Works in an older version, installs the one in dist/ over it, and checks that the work is still there."""

import json
import shutil
import subprocess

from windows.installation import DOCUMENTS, FOLDER, HOME, KEY, LONG_PATH, SETUP, SHORTCUT, Installation, expect
from windows.tools import NAME, VERSION
from windows.wine import until

OLDER_SETUP = r"C:\older-setup.exe"
SAVED, UNSAVED, OTHER = "saved 计划.xlsx", "unsaved 计划.xlsx", "other 计划.xlsx"


class UpgradeTrial(Installation):
    """Each step goes on from where the one before it stopped."""

    STEPS = (
        "begin_afresh",
        "install_the_older_version",
        "save_a_plan_and_choose_english",
        "crash_with_unsaved_work",
        "install_over_it",
        "find_no_file_of_the_older_version",
        "find_one_uninstall_entry",
        "load_every_module",
        "read_the_saved_plan",
        "recover_the_unsaved_work",
        "find_the_settings",
        "solve_again",
        "log_no_error",
    )

    def __init__(self, wine, older_installer):
        super().__init__(wine)
        self.older_installer = older_installer
        self.home = wine.here(HOME)
        self.older_result = self.documents / "older result.json"

    def install_the_older_version(self):
        shutil.copyfile(self.older_installer, self.wine.here(OLDER_SETUP))
        expect(self.wine.batch(f"{OLDER_SETUP} /S /D={FOLDER}") == 0, "the older installer failed")
        expect(self._hmp("--version").strip() != f"hmp {VERSION}", "that installer is of this same version")
        # Its own example: it would refuse this version's, which has a newer format.
        example = next(self.folder.rglob("example-depot-zh.xlsx"))
        for name in (SAVED, UNSAVED, OTHER):
            shutil.copyfile(example, self.documents / name)

    def save_a_plan_and_choose_english(self):
        self._start_window(SAVED)
        self._solve_in_window(SAVED)
        self._save_in_window(SAVED)
        # The language is the last entry of the View menu, and English the second language.
        self.wine.xdotool("key", "--delay", "700", "alt+v", "Up", "Right", "Down", "Return")
        until(lambda: "language=en" in self._settings(), "the choice of English")
        self.wine.photograph("upgrade-1-older", after=5)
        self._close_window()
        self.older_result.write_text(self._hmp("check", SAVED, "--json"), encoding="utf-8")

    def crash_with_unsaved_work(self):
        with self._start_window(UNSAVED) as program:
            try:
                self._solve_in_window(UNSAVED)
                until(lambda: any(self.home.glob("recovery/*.json")), "the recovery copy")
            finally:
                program.kill()
        self.wine.await_no_window(NAME)

    def install_over_it(self):
        expect(any(self.home.glob("kernels-*/*/*.nbc")), "the older version left no compiled solver to remove")
        before = self._users_files()
        # No folder is named: the installer must find the older one.
        expect(self.wine.batch(f"{SETUP} /S") == 0, "the installer failed")
        expect(self._users_files() == before, "the installer changed a workbook, a setting or a recovery copy")
        expect(self._hmp("--version").strip() == f"hmp {VERSION}")

    def find_no_file_of_the_older_version(self):
        expect(self._files() == self._shipped() | {"uninstall.exe"}, self._files() ^ self._shipped())
        # Python would import an empty folder as a package.
        empty = [path for path in self.folder.rglob("*") if path.is_dir() and not any(path.iterdir())]
        expect(not empty, *empty)
        expect(not any(self.home.glob("kernels-*")), "the older version's compiled solver is left")

    def find_one_uninstall_entry(self):
        entries = self.wine.call("reg", "query", KEY.rpartition("\\")[0], "/s")[1]
        expect(entries.count("DisplayName") == 1 and VERSION in entries and FOLDER in entries, entries)
        expect(self.wine.here(SHORTCUT).exists(), "no entry in the Start menu")
        expect(self._user_path() == f"{LONG_PATH};{FOLDER}", self._user_path())

    def read_the_saved_plan(self):
        older = json.loads(self.older_result.read_text(encoding="utf-8"))
        newer = json.loads(self._hmp("check", SAVED, "--json"))
        expect(newer["feasible"] and newer["unused_km"] == older["unused_km"], newer)
        for was, now in zip(older["trains"], newer["trains"], strict=True):
            # A newer version may say more about a train.
            expect(was.items() <= now.items(), was, now)

    def recover_the_unsaved_work(self):
        self.wine.start("start", SHORTCUT, stream=subprocess.DEVNULL).wait()
        # The question has the same title as the window behind it.
        until(lambda: len(self.wine.windows(f"^{NAME}$")) == 2, "the offer to recover")
        self.wine.photograph("upgrade-2-offer", after=2)
        self.wine.xdotool("key", "Return")
        self.wine.await_window(rf"^{UNSAVED}\* – {NAME}$")
        self.wine.photograph("upgrade-3-recovered", after=3)
        self._save_in_window(UNSAVED)
        self._close_window()
        # The file had no plan, so this one came from the recovery copy.
        plan = json.loads(self._hmp("check", UNSAVED, "--json"))
        expect(plan["feasible"] and all(train["delivery"] for train in plan["trains"]), plan)

    def find_the_settings(self):
        self._start_window(OTHER)
        self.wine.xdotool("key", "ctrl+o")
        # The desktop is Chinese, so the English title comes from the settings.
        self.wine.await_window("^Open$")
        self.wine.xdotool("key", "Escape")
        self._close_window()
        # This version has now rewritten the list of recent files, and must have kept the older entries.
        expect(all(rf"\\{name}" in self._settings() for name in (SAVED, UNSAVED, OTHER)), self._settings())

    def solve_again(self):
        plan = json.loads(self._hmp("solve", SAVED, "-o", "再排.xlsx", "--json"))
        expect(plan["feasible"], plan)
        expect([path.name for path in self.home.glob("kernels-*")] == [f"kernels-{VERSION}"])

    def _start_window(self, workbook):
        program = self.wine.start(rf"{FOLDER}\{NAME}.exe", workbook, folder=DOCUMENTS)
        self.wine.await_window(f"^{workbook} – {NAME}$")
        return program

    def _solve_in_window(self, workbook):
        self.wine.xdotool("key", "F5")
        self.wine.await_window(rf"^{workbook}\* – {NAME}$")

    def _save_in_window(self, workbook):
        self.wine.xdotool("key", "ctrl+s")
        self.wine.await_window(f"^{workbook} – {NAME}$")

    def _settings(self):
        path = self.home / "settings" / "window.ini"
        return path.read_text(encoding="utf-8") if path.exists() else ""

    def _users_files(self):
        paths = [*self.documents.glob("*.xlsx"), *self.home.glob("settings/*"), *self.home.glob("recovery/*")]
        return {path: path.read_bytes() for path in paths}
