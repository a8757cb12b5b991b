"""A Windows of sorts: a Wine prefix on a display of its own. All that only Wine needs is here."""

import contextlib
import inspect
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path, PureWindowsPath

import linux_packages

from windows import links, tools
from windows.tools import MINGW, WORK, run

PROGRAMS = {
    **tools.COMPILER,
    "wine": "wine",
    "Xvfb": "xvfb",
    "openbox": "openbox",
    "xdotool": "xdotool",
    "xclip": "xclip",
    "import": "imagemagick",
    "pdftotext": "poppler-utils",
}
FONT = Path("/usr/share/fonts/truetype/wqy/wqy-microhei.ttc")
LOADER = "/usr/lib/wine/wine64"
"""Debian's wine command would ask for the 32-bit half on every call."""
FILES = {FONT: "fonts-wqy-microhei", LOADER: "wine64", "/usr/share/i18n/locales/zh_CN": "locales"}
SCREENSHOTS = WORK / "screenshots"
_NT = r"HKLM\Software\Microsoft\Windows NT\CurrentVersion"
_WINDOWS_FONTS = ("MS Shell Dlg", "MS Shell Dlg 2", "SimSun", "宋体", "Microsoft YaHei UI", "Segoe UI")

# Rust's libraries, such as calamine, take random bytes from a part of Windows 10 that Wine 8 lacks.
_RANDOM_BYTES = """
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) { return SystemFunction036(bytes, count); }
"""


class Wine:
    def __init__(self, display):
        self.prefix = WORK / "wine"
        self._for_x = {"PATH": os.environ["PATH"], "DISPLAY": display, "LC_ALL": "C.UTF-8"}
        self.environment = {
            "PATH": os.environ["PATH"],
            # Wine links Documents and Desktop to the home folder, which must not be the real one.
            "HOME": str(self.prefix / "home"),
            "USER": "planner",
            "DISPLAY": display,
            # A Chinese Windows, with the code page GBK.
            "LOCPATH": str(self.prefix),
            "LC_ALL": "zh_CN.UTF-8",
            "WINEPREFIX": str(self.prefix),
            "WINEARCH": "win64",
            "WINEDEBUG": "-all",
            # The crash debugger would wait for ever. The C and C++ runtimes are Microsoft's, as on Windows.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;"
            "ucrtbase,vcruntime140,vcruntime140_1,msvcp140,msvcp140_1,msvcp140_2=n,b",
        }

    def prepare(self):
        tools.cached(
            "wine", (tools.CONDA_PINS, _WINDOWS_FONTS, inspect.getsource(Wine._make_prefix)), self._make_prefix
        )
        self.boot()

    def _make_prefix(self, prefix):
        for name in ("home", "drive_c"):
            (prefix / name).mkdir(parents=True)
        run("localedef", "--inputfile=zh_CN", "--charmap=UTF-8", prefix / "zh_CN.UTF-8")
        self.boot()
        self.pretend("win10")
        self.call("reg", "add", rf"{_NT}\Fonts", "/v", "WenQuanYi Micro Hei (TrueType)", "/d", FONT.name, "/f")
        for font in _WINDOWS_FONTS:
            self.call("reg", "add", rf"{_NT}\FontSubstitutes", "/v", font, "/d", "WenQuanYi Micro Hei", "/f")
        self.stop()
        system = prefix / "drive_c" / "windows" / "system32"
        shutil.copyfile(FONT, system.parent / "Fonts" / FONT.name)
        shutil.copyfile(tools.windows_python() / "ucrtbase.dll", system / "ucrtbase.dll")
        _make_library(system / "icuuc.dll", _empty_icu())
        _make_library(system / "bcryptprimitives.dll", _RANDOM_BYTES)

    def pretend(self, version):
        self.call("winecfg", "/v", version)

    def here(self, path):
        """Where a path on drive C: is on this machine."""
        return self.prefix.joinpath("drive_c", *PureWindowsPath(path).parts[1:])

    def start(self, *words, folder="C:\\", environment=None, stream=subprocess.PIPE):
        """Under Wine, Python takes pipes for its standard streams, but no file of this machine's."""
        environment = {**self.environment, **(environment or {})}
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), stream)
        return subprocess.Popen([LOADER, *map(str, words)], cwd=self.here(folder), env=environment, **streams)

    def call(self, *words, seconds=600, **options):
        """The exit status, the output and the errors."""
        process = self.start(*words, **options)
        output, errors = process.communicate(timeout=seconds)
        return process.returncode, output.decode("gbk", "replace"), errors.decode("gbk", "replace")

    def batch(self, line):
        """NSIS wants /D= and _?= without quotes, which Wine would add to an argument that has a space."""
        self.here(r"C:\line.bat").write_text("@echo off\n%LINE%\nexit %errorlevel%\n", newline="\r\n")
        return self.call("cmd", "/c", r"C:\line.bat", environment={"LINE": line})[0]

    def boot(self):
        """Wine's services start now and stay. Started by a later program, they would keep its pipes open."""
        subprocess.call(["wineserver", "--persistent"], env=self.environment)
        self.start("wineboot", stream=subprocess.DEVNULL).wait()

    def stop(self):
        """Ends the programs of this prefix, and no others."""
        for flag in ("--kill", "--wait"):
            subprocess.call(["wineserver", flag], env=self.environment)

    def xdotool(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.run(command, env=self._for_x, capture_output=True, encoding="utf-8").stdout.strip()

    def type(self, text):
        """Replaces a line's text, through the clipboard: Wine has no keys for Chinese."""
        subprocess.run(
            ["xclip", "-selection", "clipboard"],
            input=text.encode(),
            env=self._for_x,
            stderr=subprocess.DEVNULL,
            check=True,
        )
        time.sleep(2)
        self.xdotool("key", "Home", "shift+End", "ctrl+v")
        time.sleep(1)

    def windows(self, title):
        """The visible windows whose titles have this pattern."""
        visible = self.xdotool("search", "--onlyvisible", "--class", r"\.exe$").split()
        return [window for window in visible if re.search(title, self.xdotool("getwindowname", window))]

    def await_window(self, title):
        self.xdotool("windowactivate", until(lambda: self.windows(title), f"the window {title}")[0])
        time.sleep(1)

    def await_no_window(self, title):
        until(lambda: not self.windows(title), f"the end of the window {title}")

    def photograph(self, name, after=0):
        time.sleep(after)
        run("import", "-window", "root", SCREENSHOTS / f"{name}.png", env=self._for_x)


def until(condition, what, seconds=300):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for: {what}")
        time.sleep(0.5)
    return value


def _empty_icu():
    """Qt links to Windows' ICU, which Wine 8 lacks. It calls it only for old encodings, so empty functions serve."""
    core = tools.windows_libraries(tools.HERE.parent / "requirements.txt") / "PySide6" / "Qt6Core.dll"
    imports = links.describe(core).partition("DLL Name: icuuc.dll")[2].partition("\n\n")[0]
    names = re.findall(r"\s(u[a-z]*_\w+|UCNV_\w+)$", imports, re.MULTILINE)
    return "".join(f"__declspec(dllexport) void *{name}(void) {{ return 0; }}\n" for name in names)


def _make_library(target, code):
    source = target.with_suffix(".c")
    source.write_text(code)
    run(MINGW + "gcc", "-shared", source, "-o", target)


@contextlib.contextmanager
def desktop():
    tools.require(PROGRAMS)
    for needed, package in FILES.items():
        if not os.path.exists(needed) and not linux_packages.install([package], package):
            sys.exit(1)
    quiet = {"stderr": subprocess.DEVNULL}
    with contextlib.ExitStack() as stack:

        def keep(process):
            stack.enter_context(process)
            stack.callback(process.terminate)
            return process

        command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1366x768x24"]
        screen = keep(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **quiet))
        wine = Wine(f":{screen.stdout.readline().strip()}")
        keep(
            subprocess.Popen(
                ["openbox"], env={**wine.environment, "HOME": str(WORK)}, stdout=subprocess.DEVNULL, **quiet
            )
        )
        stack.callback(wine.stop)
        wine.prepare()
        yield wine
