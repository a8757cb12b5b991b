"""Builds the Windows installer and the portable zip into dist/."""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import PureWindowsPath

from windows import links, tools, tree
from windows.tools import HERE, INSTALLER, PYTHON_NAME, VERSION, ZIP, run

MOST_BYTES = 100_000_000
PROGRAMS = {
    **tools.COMPILER,
    "makensis": "nsis",
    "7z": "p7zip-full",
    "rsvg-convert": "librsvg2-bin",
    "icotool": "icoutils",
    "convert": "imagemagick",
}


def removals(folder):
    """The uninstaller's lines: each file by name, then each folder, deepest first. RMDir spares one that is in use."""
    paths = sorted(folder.rglob("*"), key=lambda path: (path.is_dir(), -len(path.parts), path))
    for path in paths:
        name = str(PureWindowsPath(path.relative_to(folder))).replace("$", "$$")
        yield f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"'


def make_installer(folder, fast):
    parts = tree.ICON.parent
    (parts / "removals.nsh").write_text("\n".join(removals(folder)) + "\n", encoding="utf-8")
    panel = ("-resize", "200x200", "-background", "#1f5fa8", "-gravity", "center", "-extent", "328x628")
    run("convert", parts / "256.png", *panel, "-alpha", "off", f"BMP3:{parts / 'panel.bmp'}")
    plugin = ("-shared", "-Os", "-s", "-Wall", "-Werror", "-Wl,--no-insert-timestamp")
    run(tools.MINGW + "gcc", *plugin, HERE / "processor_plugin.c", "-o", parts / "processor.dll")
    settings = {
        "VERSION": VERSION,
        "OLDEST_BUILD": tree.OLDEST_BUILD,
        "PYTHON_DLL": f"{PYTHON_NAME}.dll",
        "TREE": folder,
        "ICON": tree.ICON,
        "PANEL": parts / "panel.bmp",
        "PLUGINS": parts,
        "REMOVALS": parts / "removals.nsh",
        "KILOBYTES": _bytes_in(folder) // 1024,
        "OUTPUT": parts / INSTALLER.name,
    }
    defines = (f"-D{name}={value}" for name, value in settings.items())
    compressor = "-XSetCompress off" if fast else "-XSetCompressor /SOLID lzma"
    run("makensis", "-V2", "-INPUTCHARSET", "UTF8", *defines, compressor, HERE / "installer.nsi")
    (parts / INSTALLER.name).replace(INSTALLER)


def make_zip(folder, fast):
    unfinished = tree.ICON.parent / ZIP.name
    # Explorer on Windows 10 opens nothing stronger than Deflate, and 7-Zip's Deflate is 3% smaller than Python's.
    method = "-mm=Copy" if fast else "-mm=Deflate"
    run("7z", "a", "-tzip", method, "-bso0", "-bsp0", unfinished, folder.name, cwd=folder.parent)
    unfinished.replace(ZIP)


def _bytes_in(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def main(arguments):
    parser = argparse.ArgumentParser(prog="run.py build-windows", description=__doc__)
    parser.add_argument("--fast", action="store_true", help="compress nothing: for a trial, not for users")
    fast = parser.parse_args(arguments).fast
    tools.require(PROGRAMS)
    folder = tree.lay_out()
    links.check(folder)
    INSTALLER.parent.mkdir(exist_ok=True)
    print("Packing" if fast else "Compressing. This takes some minutes.", flush=True)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda make: make(folder, fast), (make_installer, make_zip)))
    print(f"{_bytes_in(folder) / 1e6:6.1f} MB  installed")
    for output in (INSTALLER, ZIP):
        print(f"{output.stat().st_size / 1e6:6.1f} MB  {output}")
    if not fast and max(INSTALLER.stat().st_size, ZIP.stat().st_size) >= MOST_BYTES:
        sys.exit(f"That is not under {MOST_BYTES // 10**6} MB. See trim.py.")
    return 0
