"""Gathers the licence texts of all that ships. A library without one stops the build."""

import re
import shutil
import sys
from importlib.metadata import distributions
from pathlib import Path

import linux_packages

from windows import crates
from windows.tools import CONDA_PINS, HERE, ROOT

_LICENCE = re.compile(r"licen[cs]e|copying|notice|authors|sboms", re.IGNORECASE)
_QT_WHEELS = ("pyside6_essentials", "shiboken6")
_DOCS = Path("/usr/share/doc")
_FROM_DEBIAN = {
    # The installer's own code, and the start-up code in the launchers.
    "NSIS/copyright.txt": "nsis-common",
    "MinGW-w64/copyright.txt": "mingw-w64-common",
    # Qt, and the libraries that are built into it on Windows.
    "Qt/third-party/qtbase.txt": "libqt6core6",
    "Qt/third-party/freetype.txt": "libfreetype6",
    "Qt/third-party/harfbuzz.txt": "libharfbuzz0b",
    "Qt/third-party/libpng.txt": "libpng16-16",
    "Qt/third-party/pcre2.txt": "libpcre2-8-0",
    "Qt/third-party/zlib.txt": "zlib1g",
}


def gather(folder, python, packages):
    listed = [*_of_python(folder, python), *_of_libraries(folder, packages), "NSIS", "MinGW-w64"]
    for name, package in _FROM_DEBIAN.items():
        _copy_from_debian(package, folder / name)
    # The LGPL is written as an addition to the GPL, so both texts are needed.
    for name in ("LGPL-3", "GPL-3"):
        shutil.copyfile(Path("/usr/share/common-licenses", name), folder / "Qt" / f"{name}.txt")
    _write_where_qt_source_is(folder / "Qt" / "SOURCE.txt", packages)
    # lxml has iconv built in, and only names its licence.
    shutil.copyfile("/usr/share/common-licenses/LGPL-2.1", folder / "lxml" / "iconv-LGPL-2.1.txt")
    for own in ROOT.glob("LICEN[CS]E*"):
        shutil.copy(own, folder)
    preface = (HERE / "shipped" / "licences.txt").read_text(encoding="utf-8")
    (folder / "README.txt").write_text(preface + "\n".join(listed) + "\n", encoding="utf-8-sig", newline="\r\n")


def _of_python(folder, python):
    for name, version, _build in (pin.split("=") for pin in CONDA_PINS):
        # The C runtime is part of Windows 10. Only Wine needs this copy.
        if name != "ucrt":
            shutil.copytree(python / "licences" / name, folder / name, ignore=shutil.ignore_patterns("*.DOCX"))
            yield f"{name} {version}"


def _of_libraries(folder, packages):
    """The texts are moved, not copied: where they were, some paths would be too long for Windows."""
    for library in sorted(distributions(path=[str(packages)]), key=lambda each: each.name.lower()):
        name = library.name.lower().replace("-", "_")
        about = packages / f"{name}-{library.version}.dist-info"
        texts = [path for path in about.rglob("*") if path.is_file() and _LICENCE.search(str(path.relative_to(about)))]
        if not texts:
            sys.exit(f"{library.name} comes with no licence text.")
        for bill_of_materials in about.glob("sboms/*.json"):
            crates.write_notices(bill_of_materials, folder / name / "crates")
        for text in texts:
            if name in _QT_WHEELS:
                # They hold only the commercial terms, which are not the ones in use.
                text.unlink()
                continue
            (folder / name).mkdir(exist_ok=True)
            text.rename(folder / name / "-".join(part for part in text.relative_to(about).parts if part != "licenses"))
        yield f"{library.name} {library.version}"


def _write_where_qt_source_is(target, packages):
    version = next(iter(distributions(name="shiboken6", path=[str(packages)]))).version
    text = (HERE / "shipped" / "qt-source.txt").read_text(encoding="utf-8")
    text = text.format(version=version, series=".".join(version.split(".")[:2]))
    target.write_text(text, encoding="utf-8-sig", newline="\r\n")


def _copy_from_debian(package, target):
    """The star allows for names such as libqt6core6t64."""
    pattern = f"{package}*/copyright"
    if not any(_DOCS.glob(pattern)):
        linux_packages.install([package], f"the licence texts of {package}")
    source = min(_DOCS.glob(pattern), default=None) or sys.exit(f"{_DOCS / pattern} is missing.")
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
