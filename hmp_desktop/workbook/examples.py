"""The invented workbooks that come with the program."""

from pathlib import Path

from hmp_desktop.base import text
from hmp_desktop.base.paths import resource


def example_path(name: str = "example-depot", language: str | None = None) -> Path:
    """The example with headings in this language; None is the program's."""
    return resource("examples", f"{name}-zh.xlsx" if (language or text.language()) == "zh" else f"{name}.xlsx")
