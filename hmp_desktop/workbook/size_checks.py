"""The limits of size of a spreadsheet file, and the error for a file that cannot be opened."""

from hmp_desktop.base.text import Message
from hmp_desktop.project.problems import BadInput, Problem
from hmp_desktop.workbook.cells import address

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_PACKING = 200
"""Real sheets shrink to between a fifth and a fiftieth. Small files are let off."""
SMALL_UNPACKED_BYTES = 30_000_000
MAX_SHEET_CELLS = 5_000_000
"""Of the rectangle from A1 to the last filled row and column: reading pays for all of it."""
MAX_FILE_CELLS = 12_000_000
MAX_SHEETS = 600
_SPARE_ROWS = 100


def refusal(code: str, cause: Message, sheet: str = "", cells: tuple[str, ...] = (), found: str = "") -> BadInput:
    return BadInput([Problem(code, cause, sheet=sheet, cells=cells, found=found)])


def password_refusal() -> BadInput:
    return refusal("encrypted", Message("The file is protected by a password. Save a copy without one in Excel."))


def check_file(size: int) -> None:
    if size > MAX_FILE_BYTES:
        cause = Message(
            "The file is larger than {most:,} MB, the most that the program opens.", most=MAX_FILE_BYTES // 10**6
        )
        raise refusal("too-large", cause)


def check_unpacked(size: int, packed: int) -> None:
    if size > min(MAX_UNPACKED_BYTES, max(SMALL_UNPACKED_BYTES, MAX_PACKING * packed)):
        cause = Message("The file unpacks to {size:,} MB, which is too large to open.", size=size // 10**6)
        raise refusal("too-large", cause)


def check_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        cause = Message("There are {count:,} sheets; the program takes at most {most:,}.", count=count, most=MAX_SHEETS)
        raise refusal("too-large", cause)


def check_rows(sheet: str, count: int, most: int) -> None:
    """`count` is of the filled rows seen so far, among which may be titles and headings."""
    if count > most + _SPARE_ROWS:
        raise refusal(
            "too-large",
            Message("There are more than {most:,} rows, the most that the program takes.", most=most),
            sheet,
        )


def check_cell_count(sheet: str, count: int) -> None:
    """For cells that are merged or empty, and so cost time though no filled cell lies far out."""
    if count > MAX_SHEET_CELLS:
        cause = Message("The sheet spans more than {most:,} cells, which is too large.", most=MAX_SHEET_CELLS)
        raise refusal("too-large", cause, sheet)


def check_rectangle(sheet: str, lowest: tuple[int, int], rightmost: tuple[int, int], cells_before: int = 0) -> int:
    """Refuse a sheet whose lowest and rightmost filled cells span too much. Returns the cells of the file so far."""
    count = (lowest[0] + 1) * (rightmost[1] + 1)
    if count > MAX_SHEET_CELLS:
        cause = Message(
            "The sheet is too large: it spans {count:,} cells, and the program takes at most {most:,}. "
            "If this cell is a stray, far from the table, delete it.",
            count=count,
            most=MAX_SHEET_CELLS,
        )
        raise refusal("too-large", cause, sheet, tuple(dict.fromkeys((address(*lowest), address(*rightmost)))))
    if cells_before + count > MAX_FILE_CELLS:
        cause = Message("The sheets together span more than {most:,} cells, which is too large.", most=MAX_FILE_CELLS)
        raise refusal("too-large", cause, sheet)
    return cells_before + count
