"""Collects the cells of one sheet, which may come with gaps between them, and refuses a sheet that is too large."""

from hmp_desktop.workbook import limits
from hmp_desktop.workbook.cells import Cell
from hmp_desktop.workbook.scan.findings import SheetScan


class SheetBuilder:
    def __init__(self, name: str, cells_before: int = 0) -> None:
        self.name = name
        self.rows: list[list[Cell]] = []
        self.scan = SheetScan()
        self.cell_count = self._cells_before = cells_before
        """Of the file so far, this sheet included."""
        self._lowest = self._rightmost = (0, 0)

    def put(self, row: int, column: int, cell: Cell, height: int = 1, width: int = 1, struck: bool = False) -> None:
        if cell == "":
            return
        if row > self._lowest[0] or column > self._rightmost[1]:
            self._lowest = max(self._lowest, (row, column))
            self._rightmost = (row, column) if column > self._rightmost[1] else self._rightmost
            self.cell_count = limits.check_rectangle(self.name, self._lowest, self._rightmost, self._cells_before)
        self.rows.extend([] for _row in range(row + 1 - len(self.rows)))
        cells = self.rows[row]
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = cell
        if height > 1 or width > 1:
            self.scan.merged.append((row, column, row + height - 1, column + width - 1))
        if struck:
            self.scan.struck.add((row, column))
