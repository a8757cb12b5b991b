"""The column matches that the planner corrected, kept for the next report with the same headings."""

import contextlib
import json
from collections.abc import Mapping
from pathlib import Path

from hmp_desktop.base.files import SaveError, replacing
from hmp_desktop.base.paths import user_folder
from hmp_desktop.importer.table.headings import COLUMNS
from hmp_desktop.workbook.columns import heading_key

Layouts = list[dict[str, str]]
"""Newest first; each gives the field, or "", of every heading."""

_MOST = 50


def recall() -> Layouts:
    """A damaged file is forgotten: the preview shows the matches anyway."""
    try:
        layouts = json.loads(_file().read_text(encoding="utf-8"))["layouts"]
        return [layout for layout in layouts if all(field == "" or field in COLUMNS for field in layout.values())]
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []


def remember(headings: Mapping[int, str], columns: Mapping[str, int]) -> None:
    fields = {place: field for field, place in columns.items()}
    layout = {
        key: fields.get(place, "") for key, place in _places(headings).items() if headings[place] or place in fields
    }
    layouts = [layout, *(other for other in recall() if other.keys() != layout.keys())][:_MOST]
    with contextlib.suppress(SaveError), replacing(_file()) as temporary:
        temporary.write_text(json.dumps({"format": 1, "layouts": layouts}), encoding="utf-8")


def columns_of(headings: Mapping[int, str], layouts: Layouts) -> dict[str, int]:
    """The remembered matches, if every heading of a layout is here, in whatever order."""
    places = _places(headings) if layouts else {}
    for layout in layouts:
        if layout.keys() <= places.keys():
            return {field: places[key] for key, field in layout.items() if field}
    return {}


def _places(headings: Mapping[int, str]) -> dict[str, int]:
    """The column of each heading, by its key. Headings that repeat are told apart by their turn."""
    seen: dict[str, int] = {}
    places = {}
    for place, heading in headings.items():
        key = heading_key(heading)
        seen[key] = seen.get(key, 0) + 1
        places[key if seen[key] == 1 else f"{key}#{seen[key]}"] = place
    return places


def _file() -> Path:
    return user_folder("settings") / "import-columns.json"
