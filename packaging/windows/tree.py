"""Lays out the folder that both the installer and the zip hold."""

import os
import shutil
import zipfile

from windows import licences, tools, trim
from windows.tools import HERE, MINGW, NAME, PYTHON_NAME, ROOT, VERSION, WORK, run

OLDEST_BUILD = 17763
"""Windows 10 version 1809, the oldest that Qt 6 runs on."""

ICON = WORK / "parts" / "app.ico"
DRAWING = ROOT / "resources" / "icons" / "app.svg"
_RUNTIME_DLLS = (
    "python3",
    PYTHON_NAME,
    "zlib",
    "vcruntime140",
    "vcruntime140_1",
    "msvcp140",
    "msvcp140_1",
    "msvcp140_2",
)
_EXTENSION_DLLS = ("ffi-8", "libbz2", "libexpat", "liblzma")


def lay_out():
    base = tools.cached("base", _recipe(), _lay_out_base)
    tree = tools.emptied(WORK / "tree") / NAME
    shutil.copytree(base, tree, copy_function=os.link)
    package = tree / "runtime" / "Lib" / "site-packages" / "hmp_desktop"
    _copy(ROOT / "hmp_desktop", package, lambda path: path.endswith(".py"))
    _copy(ROOT / "resources", package / "resources", lambda path: not trim.matches(f"/{path}", ("*/.*", "*/~*")))
    _compile(package)
    for script in (HERE / "shipped").glob("*.py"):
        shutil.copy(script, tree / "runtime")
    _compile(tree / "runtime", "-l")
    readme = (HERE / "shipped" / "README.txt").read_text(encoding="utf-8").format(version=VERSION)
    (tree / "README.txt").write_text(readme, encoding="utf-8-sig", newline="\r\n")
    _make_launchers(tree)
    return tree


def _recipe():
    names = ("tree.py", "trim.py", "licences.py", "crates.py", "python.txt", "../requirements.txt")
    sources = [*(HERE / name for name in names), *sorted(HERE.glob("shipped/**/*.txt")), *ROOT.glob("LICEN[CS]E*")]
    return [path.read_bytes() for path in sources]


def _lay_out_base(base):
    """All that is not ours, and so seldom changes."""
    python, runtime = tools.windows_python(), base / "runtime"
    (runtime / "DLLs").mkdir(parents=True)
    for name in ("python.exe", *(f"{name}.dll" for name in _RUNTIME_DLLS)):
        shutil.copy(python / name, runtime)
    for name in trim.EXTENSIONS:
        shutil.copy(python / "DLLs" / f"{name}.pyd", runtime / "DLLs")
    for name in _EXTENSION_DLLS:
        shutil.copy(python / "Library" / "bin" / f"{name}.dll", runtime / "DLLs")
    _pack_standard_library(python / "Lib", runtime / f"{PYTHON_NAME}.zip")
    # With this file Python looks nowhere else: not in the registry, PYTHONPATH or the current folder.
    (runtime / f"{PYTHON_NAME}._pth").write_text(f"{PYTHON_NAME}.zip\nDLLs\n.\nLib\\site-packages\n", newline="\r\n")
    packages = runtime / "Lib" / "site-packages"
    _copy(tools.windows_libraries(HERE.parent / "requirements.txt"), packages, trim.keeps_library_file)
    licences.gather(base / "licences", python, packages)
    for folder, _folders, _files in os.walk(packages, topdown=False):
        if not os.listdir(folder):
            os.rmdir(folder)
    _compile(packages)


def _copy(source, target, keeps):
    for path in source.rglob("*"):
        if path.is_file() and keeps((inside := path.relative_to(source)).as_posix()):
            (target / inside).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target / inside)


def _compile(folder, *flags):
    # Unchecked, because unzipping changes the files' times, and a read-only folder cannot take new bytecode.
    how = ("-q", "-j0", "--invalidation-mode=unchecked-hash", "-s", folder.parent, *flags)
    run(tools.host_python(), "-I", "-m", "compileall", *how, folder)


def _pack_standard_library(source, archive):
    """One file of bytecode: a virus scanner looks at every file that is opened."""
    folder = tools.emptied(WORK / "parts" / "Lib")
    _copy(source, folder, trim.keeps_standard_file)
    _compile(folder, "-b")
    with zipfile.ZipFile(archive, "w") as packed:
        for path in sorted(folder.rglob("*.pyc")):
            packed.write(path, path.relative_to(folder))


def _make_launchers(tree):
    parts = tools.emptied(ICON.parent)
    for size in (16, 20, 24, 32, 40, 48, 64, 256):
        run("rsvg-convert", "--width", size, "--height", size, "--output", parts / f"{size:03}.png", DRAWING)
    *small, large = sorted(parts.glob("*.png"))
    run("icotool", "--create", "--output", ICON, *small, "--raw", large)
    numbers = VERSION.replace(".", ",")
    (parts / "version.h").write_text(f'#define VERSION_NUMBERS {numbers},0\n#define VERSION_TEXT "{VERSION}"\n')
    for name in ("launcher.rc", "launcher.manifest"):
        shutil.copy(HERE / name, parts)
    run(MINGW + "windres", "launcher.rc", "resources.o", cwd=parts)
    # LLVM recurses deeply, so the stack is large.
    flags = ("-Os", "-s", "-Wall", "-Werror", "-municode", "-Wl,--stack,4194304,--no-insert-timestamp")
    settings = (f"-DOLDEST_BUILD={OLDEST_BUILD}", f'-DPYTHON_DLL=L"{PYTHON_NAME}.dll"')
    for name, kind in ((NAME, ("-mwindows", "-DWINDOW")), ("hmp", ())):
        sources = (HERE / "launcher.c", parts / "resources.o")
        run(MINGW + "gcc", *flags, *settings, *kind, *sources, "-o", tree / f"{name}.exe")
