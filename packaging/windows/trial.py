"""Tries the installer and the zip in dist/ under Wine, as a planner would use them."""

import argparse
import json
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

from windows import tools
from windows.installation import (
    DOCUMENTS,
    FOLDER,
    HOME,
    KEY,
    LONG_PATH,
    SETUP,
    SHORTCUT,
    TOP,
    USER,
    Installation,
    expect,
)
from windows.tools import INSTALLER, NAME, VERSION, ZIP
from windows.upgrade_trial import UpgradeTrial
from windows.wine import SCREENSHOTS, desktop, until

USERS_FILES = ("计划.xlsx", r"runtime\Lib\备份.xlsx", r"我的\notes.txt")
STILL_RUNNING, OLD_WINDOWS = 3, 4


class Trial(Installation):
    """Each step goes on from where the one before it stopped."""

    STEPS = (
        "begin_afresh",
        "refuse_an_old_windows",
        "install_silently",
        "load_every_module",
        "answer_scripts",
        "solve_with_the_bound",
        "solve_exactly_in_a_child",
        "import_reports",
        "export_reports",
        "open_from_the_start_menu",
        "refuse_while_it_runs",
        "solve_save_and_export_in_the_window",
        "upgrade_in_place",
        "uninstall_and_keep_users_files",
        "run_from_the_zip",
        "click_through_the_installer",
        "log_no_error",
    )

    def refuse_an_old_windows(self):
        self.wine.pretend("win81")
        try:
            status = self._install()
        finally:
            self.wine.pretend("win10")
        expect(status == OLD_WINDOWS and not self.folder.exists(), status)

    def install_silently(self):
        expect(self._install() == 0, "the installer failed")
        expect(self._files() == self._shipped() | {"uninstall.exe"}, self._files() ^ self._shipped())
        expect(self.wine.here(SHORTCUT).exists(), "no entry in the Start menu")
        expect(self._user_path() == f"{LONG_PATH};{FOLDER}", self._user_path())

    def answer_scripts(self):
        expect(self._hmp("--version").strip() == f"hmp {VERSION}")
        expect("没有 这个 & *.xlsx" in self._hmp("check", "没有 这个 & *.xlsx", status=2))

    def solve_with_the_bound(self):
        plan = json.loads(self._hmp("solve", "示例 1.xlsx", "-o", "计划 1.xlsx", "--json"))
        expect(plan["feasible"] and 0 < plan["score_bound_km"] <= plan["score_km"], plan)
        checked = json.loads(self._hmp("check", "计划 1.xlsx", "--json"))
        expect(checked["trains"] == plan["trains"], "the saved plan differs")

    def solve_exactly_in_a_child(self):
        words = ("solve", "一年.xlsx", "-o", "精确.xlsx", "--method=exact", "--seconds=60", "--json")
        plan = json.loads(self._hmp(*words))
        expect(plan["feasible"] and 0 < plan["lower_bound_km"] <= plan["unused_km"], plan)

    def import_reports(self):
        for name in ("depot-report.xlsx", "depot-report.xls", "depot-report-gb18030.csv"):
            words = ("import", name, "-o", "导入.xlsx", "--force", "--pace=own", "--json")
            first = json.loads(self._hmp(*words))["trains"][0]
            expect((first["train"], first["due"]) == ("CRH380BG-7010", "2027-09-28"), name, first)

    def export_reports(self):
        for suffix in ("pdf", "xlsx", "csv"):
            self._hmp("export", "计划 1.xlsx", "-o", f"报表.{suffix}")
        self._read_pdf("报表.pdf")
        tools.run("pdftoppm", "-png", "-r", "70", "-l", "2", self.documents / "报表.pdf", SCREENSHOTS / "pdf")

    def open_from_the_start_menu(self):
        self.wine.start("start", SHORTCUT, stream=subprocess.DEVNULL).wait()
        self.wine.await_window(f"^{NAME}$")
        self.wine.photograph("window-welcome", after=3)
        self.wine.xdotool("key", "ctrl+o")
        self._name_file("^打开$", "depot-report.xlsx")
        self.wine.await_window("depot-report")
        self.wine.photograph("window-import", after=2)
        self.wine.xdotool("key", "Escape")

    def refuse_while_it_runs(self):
        expect(self._install() == STILL_RUNNING, "the installer went ahead")
        expect(self._uninstall() == STILL_RUNNING, "the uninstaller went ahead")
        expect(self._files() > self._shipped(), "files are gone")
        self._close_window()

    def solve_save_and_export_in_the_window(self):
        wine = self.wine
        wine.start("start", rf"{FOLDER}\{NAME}.exe", "demo", stream=subprocess.DEVNULL).wait()
        wine.await_window(rf"\* – {NAME}$")
        wine.photograph("window-solved", after=2)
        wine.xdotool("key", "ctrl+s")
        self._name_file("^另存为$", "窗口.xlsx")
        wine.await_window(f"^窗口.xlsx – {NAME}$")
        wine.xdotool("key", "ctrl+e")
        wine.await_window("^导出报表$")
        wine.photograph("window-export", after=4)
        wine.xdotool("key", "Return")
        self._name_file("^导出$", "窗口.pdf")
        until((self.documents / "窗口.pdf").exists, "the PDF")
        self._read_pdf("窗口.pdf")
        self._close_window()
        self._hmp("check", "窗口.xlsx")

    def upgrade_in_place(self):
        expect(self._files() == self._shipped() | {"uninstall.exe"}, "the program wrote in its own folder")
        for name in USERS_FILES:
            path = self.wine.here(rf"{FOLDER}\{name}")
            path.parent.mkdir(exist_ok=True)
            path.write_text(name, encoding="utf-8")
        # No folder is named: the installer must find the earlier one, and run its uninstaller.
        (self.folder / "README.txt").write_text("of an earlier version")
        # A file that is written over keeps its links; one that is removed first loses them.
        witness = self.documents / "witness"
        witness.hardlink_to(self.folder / "hmp.exe")
        expect(self.wine.batch(f"{SETUP} /S") == 0, "the installer failed")
        expect(witness.stat().st_nlink == 1, "the earlier version was not removed")
        expect(VERSION in (self.folder / "README.txt").read_text(encoding="utf-8"), "a file was not replaced")
        expect(self._user_path() == f"{LONG_PATH};{FOLDER}", self._user_path())
        self._hmp("check", "计划 1.xlsx")

    def uninstall_and_keep_users_files(self):
        # As Windows' settings do it. It goes on in a copy of itself.
        self.wine.start(rf"{FOLDER}\uninstall.exe", "/S", stream=subprocess.DEVNULL).wait()
        until(lambda: self.wine.call("reg", "query", KEY)[0], "the uninstaller")
        expect(self._files() == {name.replace("\\", "/") for name in USERS_FILES}, self._files())
        expect(all(self.wine.here(rf"{FOLDER}\{name}").read_text(encoding="utf-8") == name for name in USERS_FILES))
        expect(self.wine.here(rf"{HOME}\settings\window.ini").exists(), "the settings are gone")
        expect(not self.wine.here(SHORTCUT).exists(), "the entry in the Start menu is left")
        expect(self._user_path() == LONG_PATH, self._user_path())

    def run_from_the_zip(self):
        with zipfile.ZipFile(ZIP) as archive:
            archive.extractall(self.wine.here(rf"{TOP}\U 盘"))
        folder = rf"{TOP}\U 盘\{NAME}"
        self._hmp("solve", "示例 1.xlsx", "-o", "便携.xlsx", folder=folder)
        words = (rf"{folder}\{NAME}.exe", "--lang=en", rf"{DOCUMENTS}\便携.xlsx")
        self.wine.start("start", *words, stream=subprocess.DEVNULL).wait()
        self.wine.await_window(f"^便携.xlsx – {NAME}$")
        self.wine.photograph("window-portable-en", after=3)
        self._close_window()

    def click_through_the_installer(self):
        wine, usual = self.wine, rf"{USER}\AppData\Local\Programs\{NAME}"
        for language, key in (("en", "Home"), ("zh", "End")):
            setup = wine.start(SETUP, stream=subprocess.DEVNULL)
            wine.await_window(f"^{NAME}$")
            wine.xdotool("key", key)
            for page in ("1-language", "2-welcome", "3-folder"):
                wine.photograph(f"setup-{language}-{page}", after=2)
                wine.xdotool("key", "Return")
            until(wine.here(SHORTCUT).exists, "the installer")
            wine.photograph(f"setup-{language}-4-finish", after=3)
            wine.xdotool("key", "alt+r", "Return")
            expect(setup.wait(60) == 0, "the installer failed")
            wine.start(rf"{usual}\uninstall.exe", stream=subprocess.DEVNULL).wait()
            wine.await_window(f"^{NAME} (Uninstall|卸载|解除安装)")
            wine.photograph(f"setup-{language}-5-uninstall")
            wine.xdotool("key", "Return")
            until(lambda: not wine.here(usual).exists(), "the uninstaller")
            wine.photograph(f"setup-{language}-6-removed", after=2)
            wine.xdotool("key", "Return")
            wine.await_no_window(NAME)


def main(arguments):
    parser = argparse.ArgumentParser(prog="run.py try-windows", description=__doc__)
    parser.add_argument("steps", nargs="*", metavar="STEP", help=f"only these, of: {', '.join(Trial.STEPS)}")
    upgrade = f"instead, try an upgrade from this older installer. Its steps: {', '.join(UpgradeTrial.STEPS)}"
    parser.add_argument("--upgrade-from", type=Path, metavar="SETUP.EXE", help=upgrade)
    options = parser.parse_args(arguments)
    older = options.upgrade_from
    all_steps = UpgradeTrial.STEPS if older else Trial.STEPS
    if unknown := set(options.steps) - set(all_steps):
        parser.error(f"there is no step {', '.join(unknown)}")
    if older and not older.is_file():
        parser.error(f"there is no file {older}")
    if not (INSTALLER.exists() and ZIP.exists()):
        sys.exit("Build first: python packaging/run.py build-windows")
    if not (options.steps or older):
        shutil.rmtree(SCREENSHOTS, ignore_errors=True)
    SCREENSHOTS.mkdir(parents=True, exist_ok=True)
    with desktop() as wine:
        trial = UpgradeTrial(wine, older) if older else Trial(wine)
        for step in options.steps or all_steps:
            print(f"{step:40}", end="", flush=True)
            started = time.monotonic()
            try:
                getattr(trial, step)()
            except Exception:
                wine.photograph("failure")
                print(f"FAILED. The screen is in {SCREENSHOTS / 'failure.png'}", flush=True)
                raise
            print(f"ok {time.monotonic() - started:4.0f} s", flush=True)
    print(f"Now look at the screenshots in {SCREENSHOTS}")
    return 0
