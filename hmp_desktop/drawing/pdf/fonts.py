"""One checked font for the whole report. Left to itself, Qt prints a box for what it lacks and says nothing."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator

from PySide6.QtGui import QFont, QFontDatabase, QFontMetricsF, QGuiApplication, QRawFont, QTextLayout, QTextOption

from hmp_desktop.base.text import Message, _, listing
from hmp_desktop.project.problems import BadInput, Problem
from hmp_desktop.project.rows import PLANNING_TABLES, Project
from hmp_desktop.workbook.schema import SHEETS

_PREFERRED = ("Microsoft YaHei", "DengXian", "SimSun", "SimHei", "WenQuanYi Micro Hei", "Noto Sans CJK SC")
_STAND_INS = "".join(map(chr, (*range(0x09, 0x0E), *range(0x2E80, 0x2FE0))))
_LISTED_RANGES = re.compile(rb"^<[0-9A-F]{4}> <[0-9A-F]{4}> \[(?:<[0-9A-F]{4}> ?)+\]$", re.MULTILINE)
_CODE = re.compile(rb"<[0-9A-F]{4}>")
_MOST_LETTERS, _MOST_CELLS = 4, 10


def has_chinese_font() -> bool:
    return bool(QFontDatabase.families(QFontDatabase.WritingSystem.SimplifiedChinese))


def report_family() -> str:
    """A Chinese font even for an English report, since names may be Chinese; with none, the system's own."""
    chinese = QFontDatabase.families(QFontDatabase.WritingSystem.SimplifiedChinese)
    return [*filter(QFontDatabase.hasFamily, _PREFERRED), *chinese, QGuiApplication.font().family()][0]


class Typesetter:
    """Measures and breaks text in page units, the same for every device, and remembers each character it met."""

    def __init__(self) -> None:
        self._family = report_family()
        self._fonts: dict[tuple[int, bool], tuple[QFont, QFontMetricsF]] = {}
        self._widths: dict[tuple[str, int, bool], float] = {}
        self.letters: set[str] = set()
        self.has_bold = any(QFontDatabase.bold(self._family, style) for style in QFontDatabase.styles(self._family))
        """Where a font has none, Qt writes the text twice, and a copied 122 reads 122122."""

    def font(self, size: int, bold: bool = False) -> QFont:
        return self._face(size, bold)[0]

    def drop(self, size: int) -> float:
        """From the middle of a line down to its baseline."""
        metrics = self._face(size, False)[1]
        return (metrics.ascent() - metrics.descent()) / 2

    def note(self, texts: Iterable[str]) -> None:
        """Text that reaches the page without being measured here."""
        self.letters.update(*texts)

    def width(self, text: str, size: int, bold: bool = False) -> float:
        key = text, size, bold
        if key not in self._widths:
            self.letters.update(text)
            metrics = self._face(size, bold)[1]
            self._widths[key] = max(map(metrics.horizontalAdvance, _paragraphs(text)))
        return self._widths[key]

    def lines(self, text: str, width: float, size: int, bold: bool = False, most: int = 1000) -> list[str]:
        """The text broken to this width, and cut short with an ellipsis after `most` lines."""
        lines = _paragraphs(text)
        if self.width(text, size, bold) > width:
            lines = [line for each in lines for line in _broken(each, self.font(size, bold), width)]
        if len(lines) > most:
            lines[most - 1 :] = [lines[most - 1][:-2] + "…"]
        return lines

    def missing_letters(self) -> list[str]:
        return sorted(letter for letter in self.letters if _has_ink(letter) and not _has_glyph(self.font(12), letter))

    def _face(self, size: int, bold: bool) -> tuple[QFont, QFontMetricsF]:
        if (size, bold) not in self._fonts:
            font = QFont(self._family)
            font.setPixelSize(size)
            font.setBold(bold and self.has_bold)
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            font.setKerning(False)
            # A ligature, or a font's Chinese form of a digit, has no character: a search would miss it.
            for feature in ("liga", "clig", "locl"):
                font.setFeature(QFont.Tag(feature), 0)
            self._fonts[size, bold] = font, QFontMetricsF(font)
        return self._fonts[size, bold]


def glyph_warnings(missing: Collection[str], project: Project) -> list[str]:
    """A stray symbol prints as a box, and its cell is named. Words with no font at all raise BadInput."""
    if not missing:
        return []
    named = [f"{letter} (U+{ord(letter):04X})" for letter in sorted(missing, key=str.isalpha, reverse=True)]
    letters = ", ".join(named[:_MOST_LETTERS]) + " …" * (len(named) > _MOST_LETTERS)
    if not has_chinese_font() and any(map(str.isalpha, missing)):
        cause = Message(
            "No font on this computer can print {letters}. Install a font that has these characters, such as "
            "Microsoft YaHei or WenQuanYi Micro Hei for Chinese, or export to Excel.",
            letters=letters,
        )
        raise BadInput([Problem("missing-font", cause)])
    warnings = [_("No font on this computer has {letters}, so a box is printed in its place.", letters=letters)]
    if cells := listing(_cells_with(set(missing), project), _MOST_CELLS):
        warnings.append(_("It stands in: {cells}", cells=cells))
    return warnings


def _cells_with(letters: set[str], project: Project) -> Iterator[str]:
    for table in (*PLANNING_TABLES, "form"):
        sheet = SHEETS[table]
        for row in project.rows(table):
            cells = {column.heading(): getattr(row, field) for field, column in sheet.by_field.items()}
            cells |= {heading: cell.value for heading, cell in row.own}
            for heading, value in cells.items():
                if isinstance(value, str) and not letters.isdisjoint(value):
                    yield " · ".join(filter(None, (sheet.name(), getattr(row, "name", ""), heading)))


def searchable(pdf: bytes, font: QRawFont, letters: Iterable[str]) -> bytes:
    """Qt tells a PDF reader the lowest character that has a glyph. Some fonts share one glyph between a tab and a
    space, or between 月 and the radical ⽉, and a search for the text would then fail. So the map is put right here.
    Every code keeps its length, so the file's offsets still hold."""
    wanted = "".join(letter for letter in {" ", *letters} if letter == " " or "\u3400" <= letter <= "\u9fff")
    by_glyph = dict(zip(font.glyphIndexesForString(wanted), wanted, strict=True))
    stand_ins = zip(font.glyphIndexesForString(_STAND_INS), _STAND_INS, strict=True)
    truth = {_code(other): _code(by_glyph[glyph]) for glyph, other in stand_ins if glyph and glyph in by_glyph}
    truth[_code("\t")] = _code(" ")

    def mended(line: re.Match[bytes]) -> bytes:
        glyphs, bracket, codes = line[0].partition(b"[")
        return glyphs + bracket + _CODE.sub(lambda code: truth.get(code[0], code[0]), codes)

    return _LISTED_RANGES.sub(mended, pdf)


def _code(letter: str) -> bytes:
    return b"<%04X>" % ord(letter)


def _has_ink(letter: str) -> bool:
    """A private-use character has: Chinese offices keep rare characters there."""
    return not letter.isspace() and unicodedata.category(letter) not in ("Cc", "Cf", "Cs")


def _paragraphs(text: str) -> list[str]:
    if text.isprintable():
        return [text]
    return ["".join(each if _has_ink(each) else " " for each in line) for line in text.splitlines()] or [""]


def _broken(text: str, font: QFont, width: float) -> list[str]:
    layout, option = QTextLayout(text, font), QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(option)
    # Qt counts in UTF-16.
    units, lines = text.encode("utf-16-le"), []
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width)
        lines.append(
            units[2 * line.textStart() : 2 * (line.textStart() + line.textLength())].decode("utf-16-le").rstrip()
        )
    layout.endLayout()
    return lines


def _has_glyph(font: QFont, letter: str) -> bool:
    layout = QTextLayout(letter, font)
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return all(all(run.glyphIndexes()) for run in layout.glyphRuns())
