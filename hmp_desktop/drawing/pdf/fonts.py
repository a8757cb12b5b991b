"""One checked font for the whole report. Left to itself, Qt prints a box for what it lacks and says nothing."""

import unicodedata
from collections.abc import Iterable

from PySide6.QtGui import QFont, QFontDatabase, QFontMetricsF, QGuiApplication, QTextLayout, QTextOption

_PREFERRED = ("Microsoft YaHei", "DengXian", "SimSun", "SimHei", "WenQuanYi Micro Hei", "Noto Sans CJK SC")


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
