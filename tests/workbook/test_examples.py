import pytest

from benchmarks.make_examples import example
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.project.edits import assumed_values
from hmp_desktop.workbook.examples import example_path
from hmp_desktop.workbook.read import read_workbook


@pytest.mark.parametrize(("language", "invented"), [("en", "invented"), ("zh", "虚构")])
@pytest.mark.parametrize("name", ["example-depot", "paper-three-trains"])
def test_an_example_is_sound_and_says_what_is_invented(name, language, invented):
    reading = read_workbook(example_path(name, language))
    project = reading.project
    assert project == example(name, language)
    assert not (reading.losses or reading.warnings or build_model(project).problems)
    assert any(invented in cell.value.lower() for *_place, cell in project.own_sheets[0].cells)
    assert {"service_days", "normal_rate"} <= {field for *_row, field in assumed_values(project)}
    # There is something to solve: the due days break a limit.
    assert not evaluate(build_model(project)).feasible


def test_the_papers_three_windows():
    project = read_workbook(example_path("paper-three-trains")).project
    model = build_model(project)
    assert [train.window[:2] for train in model.planned] == [(96, 139), (126, 208), (18, 142)]
