"""Reads an .xlsx file's cell styles: their number formats, and whether they carry the planner's own markings."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from hmp_desktop.workbook import looks

GENERAL = "General"
TRUE = ("1", "true")
_CHINESE_MONTH, _CHINESE_DAY = 'yyyy"年"m"月"', 'm"月"d"日"'
# fmt: off
BUILT_IN_FORMATS = {
    1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00",
    5: '"¥"#,##0;"¥"\\-#,##0', 6: '"¥"#,##0;[Red]"¥"\\-#,##0',
    7: '"¥"#,##0.00;"¥"\\-#,##0.00', 8: '"¥"#,##0.00;[Red]"¥"\\-#,##0.00',
    9: "0%", 10: "0.00%", 11: "0.00E+00", 12: "# ?/?", 13: "# ??/??",
    14: "mm-dd-yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy",
    18: "h:mm AM/PM", 19: "h:mm:ss AM/PM", 20: "h:mm", 21: "h:mm:ss", 22: "m/d/yy h:mm",
    30: "m-d-yy", 31: 'yyyy"年"m"月"d"日"', 32: 'h"时"mm"分"', 33: 'h"时"mm"分"ss"秒"',
    37: "#,##0_);(#,##0)", 38: "#,##0_);[Red](#,##0)",
    39: "#,##0.00_);(#,##0.00)", 40: "#,##0.00_);[Red](#,##0.00)",
    41: '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)', 43: '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)',
    45: "mm:ss", 46: "[h]:mm:ss", 47: "mmss.0", 48: "##0.0E+0", 49: "@",
    **dict.fromkeys((27, 36, 50, 52, 57), _CHINESE_MONTH),
    **dict.fromkeys((28, 29, 51, 53, 54, 58), _CHINESE_DAY),
    **dict.fromkeys((34, 55), '上午/下午h"时"mm"分"'),
    **dict.fromkeys((35, 56), '上午/下午h"时"mm"分"ss"秒"'),
}
# fmt: on
_BLACK_AND_WHITE = {"theme": ("0", "1"), "indexed": ("0", "1", "8", "9", "64", "65", "32767")}
_WHITE = {"theme": ("0",), "indexed": ("1", "9", "64", "65")}


@dataclass(frozen=True, slots=True)
class Style:
    number_format: str = ""
    """Empty for General."""
    coloured: bool = False
    emphasised: bool = False
    struck: bool = False


PLAIN = Style()


def read_styles(root: Element | None) -> list[Style]:
    if root is None:
        return []
    formats = {str(number): code for number, code in BUILT_IN_FORMATS.items()}
    for each in root.iterfind("{*}numFmts/{*}numFmt"):
        code = each.get("formatCode", "")
        formats[each.get("numFmtId", "")] = "" if code.lower() == "general" else code
    fonts = root.findall("{*}fonts/{*}font")
    coloured_fonts = {str(n) for n, font in enumerate(fonts) if n and is_coloured_text(font)}
    emphatic_fonts = {str(n) for n, font in enumerate(fonts) if n and is_emphatic_text(font)}
    struck_fonts = {str(n) for n, font in enumerate(fonts) if is_struck_text(font)}
    fills = {str(n) for n, fill in enumerate(root.iterfind("{*}fills/{*}fill")) if _is_coloured_fill(fill)}
    borders = {
        str(n)
        for n, border in enumerate(root.iterfind("{*}borders/{*}border"))
        if any(side.get("style", "none") != "none" for side in border)
    }
    return [
        Style(
            formats.get(style.get("numFmtId", ""), ""),
            coloured=style.get("fillId") in fills or style.get("fontId") in coloured_fonts,
            emphasised=style.get("borderId") in borders or style.get("fontId") in emphatic_fonts,
            struck=style.get("fontId") in struck_fonts,
        )
        for style in root.iterfind("{*}cellXfs/{*}xf")
    ]


def is_coloured_text(font: Element) -> bool:
    return _is_own_colour(font.find("{*}color"), looks.FONT_COLOURS, _BLACK_AND_WHITE)


def is_emphatic_text(font: Element) -> bool:
    return any(_has_mark(font, tag) for tag in ("b", "i", "u", "strike"))


def is_struck_text(font: Element | None) -> bool:
    return font is not None and _has_mark(font, "strike")


def _has_mark(font: Element, tag: str) -> bool:
    mark = font.find("{*}" + tag)
    return mark is not None and mark.get("val") not in ("0", "false", "none")


def _is_coloured_fill(fill: Element) -> bool:
    pattern = fill.find("{*}patternFill")
    if pattern is None:
        return fill.find("{*}gradientFill") is not None
    if pattern.get("patternType") == "solid":
        return _is_own_colour(pattern.find("{*}fgColor"), looks.FILLS, _WHITE)
    return pattern.get("patternType", "none") != "none"


def _is_own_colour(colour: Element | None, ours: frozenset[str], plain: dict[str, tuple[str, ...]]) -> bool:
    if colour is None or colour.get("auto"):
        return False
    if rgb := colour.get("rgb"):
        return rgb[-6:].upper() not in ours
    return float(colour.get("tint", 0)) != 0 or not any(colour.get(key) in values for key, values in plain.items())
