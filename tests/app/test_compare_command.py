import json

from hmp_desktop.app.cli import main
from hmp_desktop.workbook.write import write_workbook
from tests.cases import project, train


def test_compare_names_what_moved_came_and_went(tmp_path, capsys):
    old, new = tmp_path / "old.xlsx", tmp_path / "new.xlsx"
    write_workbook(project(train("A", on=20), train("B", on=20)), old)
    # Its breach does not change the exit status.
    write_workbook(project(train("C", on=20), train("A", on=5)), new)
    assert main(["compare", str(old), str(new), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "moved": [{"train": "A", "visit": 1, "old": "2027-01-21", "new": "2027-01-06"}],
        "added": ["C"],
        "removed": ["B"],
        "mileage_loss_change_km": 15_000,
    }
    assert main(["compare", str(old), str(new)]) == 0
    assert "15 days sooner" in capsys.readouterr().out
    assert main(["compare", str(old), str(tmp_path / "gone.xlsx"), "--json"]) == 2
    assert capsys.readouterr().out == ""
