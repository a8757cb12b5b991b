"""Release 1.0.0's command lines give what they gave. New keys, sheets, rows and columns are allowed."""

import json

import pytest

from tests.compatibility.commands import COMMANDS, RECORDS, result_of


def differences(recorded, now, place=""):
    """Where a recorded value is missing or different."""
    if isinstance(recorded, dict) and isinstance(now, dict):
        for key, value in recorded.items():
            yield from differences(value, now.get(key, "(missing)"), f"{place}/{key}")
    elif isinstance(recorded, list) and isinstance(now, list) and len(recorded) == len(now):
        for at, (before, after) in enumerate(zip(recorded, now, strict=True)):
            yield from differences(before, after, f"{place}/{at}")
    elif recorded != now or isinstance(recorded, bool) != isinstance(now, bool):
        yield f"{place}: was {recorded!r}, is {now!r}"


def holds(row, recorded):
    """Whether the row has the recorded cells in their order, perhaps with others between them."""
    rest = iter(row)
    return all(cell in rest for cell in recorded)


def missing_rows(recorded, now):
    for sheet, rows in recorded.items():
        if sheet not in now:
            yield f"{sheet}: the sheet is missing"
        else:
            yield from (
                f"{sheet}: no row holds {row}" for row in rows if not any(holds(new, row) for new in now[sheet])
            )


@pytest.mark.parametrize("name", COMMANDS)
def test_every_recorded_value_stands(name, tmp_path):
    recorded = json.loads((RECORDS / f"{name}.json").read_text(encoding="utf-8"))
    now = result_of(name, tmp_path)
    found = [*missing_rows(recorded.pop("sheets", {}), now.get("sheets")), *differences(recorded, now)]
    assert not found, "\n".join([COMMANDS[name], *found])


def test_a_new_key_passes_and_a_changed_or_missing_one_does_not():
    recorded = {"trains": [{"km": 1, "pinned": False}]}
    assert list(differences(recorded, {"trains": [{"km": 1, "pinned": False, "risk": 0}], "visits": []})) == []
    assert list(differences(recorded, {"trains": [{"km": 2}]})) == [
        "/trains/0/km: was 1, is 2",
        "/trains/0/pinned: was False, is '(missing)'",
    ]
