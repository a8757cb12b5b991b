"""Scans an .xlsx file before calamine reads it: its size, its broken cells, and what a save would not keep."""

import posixpath
from collections.abc import Mapping
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from hmp_desktop.domain.project import name_key
from hmp_desktop.workbook import limits, losses
from hmp_desktop.workbook.scan.findings import Scan
from hmp_desktop.workbook.scan.xlsx_sheet import SheetScanner
from hmp_desktop.workbook.scan.xlsx_styles import TRUE, is_coloured_text, is_struck_text, read_styles

WORKBOOK = "xl/workbook.xml"
_FILE_PARTS = {
    "vbaproject": losses.MACROS,
    "externallinks/": losses.LINKS,
    "cellimages": losses.PICTURES,
    "richdata/": losses.PICTURES,
}
_SHEET_PARTS = {"comments": losses.COMMENTS, "threadedComment": losses.COMMENTS, "pivotTable": losses.TABLES}
_DRAWN = {"pic": losses.PICTURES, "graphicFrame": losses.CHARTS, "sp": losses.SHAPES, "cxnSp": losses.SHAPES}


class Package:
    """The parts of the file. Their names are matched in any letter case and with either slash, as Excel does."""

    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def read(self, part: str) -> bytes:
        return self.archive.read(self.names[part.lower()]) if part.lower() in self.names else b""

    def tree(self, part: str) -> Element | None:
        data = self.read(part)
        return ElementTree.fromstring(data) if data else None

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """The parts that this one refers to, as {id: (kind, part)}."""
        folder, name = posixpath.split(part)
        root = self.tree(f"{folder}/_rels/{name}.rels")
        return {
            each.get("Id", ""): (
                posixpath.basename(each.get("Type", "")),
                posixpath.normpath(posixpath.join(folder, each.get("Target", ""))).lstrip("/"),
            )
            for each in (() if root is None else root)
        }


def sheet_names(package: Package) -> list[str]:
    return [sheet.get("name", "") for sheet in _workbook(package).iterfind("{*}sheets/{*}sheet")]


def scan_xlsx(package: Package, most_rows: Mapping[str, int]) -> Scan:
    workbook = _workbook(package)
    scan = Scan(date1904=_flag(workbook, "workbookPr", "date1904"))
    styles = read_styles(package.tree("xl/styles.xml"))
    never_calculated = _flag(workbook, "calcPr", "fullCalcOnLoad")
    struck_texts = _formatted_texts(package, scan.losses)
    parts = package.related(WORKBOOK)
    sheets = workbook.findall("{*}sheets/{*}sheet")
    limits.check_sheets(len(sheets))
    cell_count = 0
    for sheet in sheets:
        name = sheet.get("name", "")
        kind, part = parts[next(value for key, value in sheet.items() if key.endswith("}id"))]
        if kind != "worksheet":
            scan.losses.add(losses.CHARTS if kind == "chartsheet" else losses.MACROS, name)
            continue
        scanner = SheetScanner(name, styles, struck_texts, scan.losses, never_calculated)
        with package.archive.open(package.names[part.lower()]) as file:
            scanner.read(file, cell_count, most_rows.get(name_key(name), limits.MAX_SHEET_CELLS))
        scan.sheets[name], cell_count = scanner.scan, scanner.cell_count
        _attachments(package, part, name, scan.losses)
    _whole_file(package, workbook, scan.losses)
    return scan


def _workbook(package: Package) -> Element:
    return ElementTree.fromstring(package.read(WORKBOOK))


def _flag(workbook: Element, tag: str, attribute: str) -> bool:
    return any(each.get(attribute) in TRUE for each in workbook.iterfind("{*}" + tag))


def _attachments(package: Package, sheet_part: str, sheet: str, found: losses.Losses) -> None:
    for kind, part in package.related(sheet_part).values():
        if kind in _SHEET_PARTS:
            found.add(_SHEET_PARTS[kind], sheet)
            if kind == "comments" and (comments := package.tree(part)) is not None:
                for comment in comments.iterfind(".//{*}comment"):
                    found.add(losses.COMMENTS, sheet, comment.get("ref"))
        elif kind == "drawing" and (drawing := package.tree(part)) is not None:
            for tag, loss in _DRAWN.items():
                if drawing.find(".//{*}" + tag) is not None:
                    found.add(loss, sheet)


def _whole_file(package: Package, workbook: Element, found: losses.Losses) -> None:
    for marker, loss in _FILE_PARTS.items():
        if any(marker in name for name in package.names):
            found.add(loss)
    for each in workbook.iterfind("{*}definedNames/{*}definedName"):
        if not each.get("name", "").startswith("_xl") and each.get("hidden") not in TRUE:
            found.add(losses.NAMES, cell=each.get("name"))
    if _flag(workbook, "workbookProtection", "lockStructure"):
        found.add(losses.PROTECTION)


def _formatted_texts(package: Package, found: losses.Losses) -> set[str]:
    """Parts of a text may have fonts of their own. Gives the numbers of the texts that are wholly struck out."""
    data = package.read("xl/sharedStrings.xml")
    struck = set()
    for number, text in enumerate(ElementTree.fromstring(data) if b"rPr" in data else ()):
        runs = [run for run in text.iterfind("{*}r") if run.findtext("{*}t", "").strip()]
        fonts = [run.find("{*}rPr") for run in runs]
        if any(font is not None and is_coloured_text(font) for font in fonts):
            found.add(losses.COLOURS)
        if fonts and all(map(is_struck_text, fonts)):
            struck.add(str(number))
    return struck
