"""A command's input workbook, with its errors and warnings."""

from pathlib import Path

from hmp_desktop.app.output import print_warnings
from hmp_desktop.base.text import Message
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.problems import BadInput, Problem, errors
from hmp_desktop.workbook.read import LoadedWorkbook, read_workbook


def open_model(path: Path) -> Model:
    return checked_model(read_workbook(path), path)


def checked_model(reading: LoadedWorkbook, path: Path, copied: bool = False) -> Model:
    """Raises BadInput with every error and its cell, and prints the warnings. If the project is to be `copied`
    to another workbook, they name what will stay behind."""
    model = build_model(reading.project)
    if found := errors(model.problems):
        raise BadInput((*reading.locate(found), *reading.warnings), str(path))
    behind = not_copied(reading) if copied else []
    print_warnings((*reading.warnings, *behind, *reading.locate(model.problems)), str(path))
    return model


def not_copied(reading: LoadedWorkbook) -> list[Problem]:
    return [Problem("not-copied", Message("Not copied to the plan: {what}", what=loss)) for loss in reading.losses]
