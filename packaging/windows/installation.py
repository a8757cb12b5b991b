"""What the trials share: the folders on the Wine PC, and the ways to install, run and inspect the program there."""

import shutil
import subprocess
import zipfile

from windows.tools import HERE, INSTALLER, NAME, ROOT, ZIP
from windows.wine import until

TOP = r"C:\试用 trial"
FOLDER = rf"{TOP}\检修 计划\{NAME}"
DOCUMENTS = rf"{TOP}\我的 文档"
SETUP = r"C:\setup.exe"
USER = r"C:\users\planner"
HOME = rf"{USER}\AppData\Local\{NAME}"
SHORTCUT = rf"{USER}\AppData\Roaming\Microsoft\Windows\Start Menu\Programs\{NAME}.lnk"
KEY = rf"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\{NAME}"
LONG_PATH = ";".join(rf"%SystemDrive%\another program {number}" for number in range(40))


def expect(condition, *facts):
    if not condition:
        raise AssertionError("\n".join(str(fact)[:2000] for fact in facts))


class Installation:
    def __init__(self, wine):
        self.wine = wine
        self.folder, self.documents = wine.here(FOLDER), wine.here(DOCUMENTS)

    def begin_afresh(self):
        wine = self.wine
        for folder in (TOP, HOME, rf"{USER}\AppData\Local\Programs"):
            shutil.rmtree(wine.here(folder), ignore_errors=True)
        wine.here(SHORTCUT).unlink(missing_ok=True)
        wine.call("reg", "delete", KEY, "/f")
        wine.call("reg", "add", r"HKCU\Environment", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", LONG_PATH, "/f")
        shutil.copyfile(INSTALLER, wine.here(SETUP))
        shutil.copytree(ROOT / "tests" / "importer" / "samples", self.documents)
        shutil.copyfile(ROOT / "resources" / "examples" / "example-depot-zh.xlsx", self.documents / "示例 1.xlsx")
        shutil.copyfile(ROOT / "benchmarks" / "fleets" / "depot-60.xlsx", self.documents / "一年.xlsx")
        # Python would load these in place of its own if it looked in the current folder.
        for name in ("argparse", "pickle", "hmp_start"):
            (self.documents / f"{name}.py").write_text("raise SystemExit(9)\n")

    def load_every_module(self):
        probe = (HERE / "probe.py").read_text(encoding="utf-8")
        status, _output, errors = self.wine.call(rf"{FOLDER}\runtime\python.exe", "-c", probe)
        expect(status == 0, errors)

    def log_no_error(self):
        log = self.wine.here(rf"{HOME}\logs\errors.log")
        expect(not (text := log.read_text(encoding="utf-8", errors="replace")), text)

    def _install(self):
        return self.wine.batch(f"{SETUP} /S /D={FOLDER}")

    def _uninstall(self):
        return self.wine.batch(rf'"{FOLDER}\uninstall.exe" /S _?={FOLDER}')

    def _hmp(self, *words, status=0, folder=FOLDER):
        """Always beside another Python's variables. Gives the output, or the errors if it is meant to fail."""
        foreign = {"PYTHONHOME": r"C:\Python27", "PYTHONPATH": DOCUMENTS}
        found, output, errors = self.wine.call(rf"{folder}\hmp.exe", *words, folder=DOCUMENTS, environment=foreign)
        expect(found == status, f"hmp {' '.join(words)} gave {found}", output, errors)
        return errors if status else output

    def _files(self):
        return {path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*") if path.is_file()}

    def _shipped(self):
        with zipfile.ZipFile(ZIP) as archive:
            return {name.partition("/")[2] for name in archive.namelist() if not name.endswith("/")}

    def _user_path(self):
        return (
            self.wine.call("reg", "query", r"HKCU\Environment", "/v", "Path")[1].partition("REG_EXPAND_SZ")[2].strip()
        )

    def _name_file(self, title, name):
        self.wine.await_window(title)
        self.wine.type(rf"{DOCUMENTS}\{name}")
        self.wine.xdotool("key", "Return")

    def _read_pdf(self, name):
        text = subprocess.check_output(["pdftotext", self.documents / name, "-"], encoding="utf-8")
        expect("送修日期" in text and "CRH" in text, text[:500])

    def _close_window(self):
        self.wine.await_window(f"{NAME}$")
        self.wine.xdotool("key", "ctrl+q")
        until(lambda: not any(name in self.wine.call("tasklist")[1] for name in (NAME, "python.exe")), "the exit", 60)
