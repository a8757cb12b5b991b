"""A command's input and output workbooks. Nobody is there to ask, so what is doubtful is refused."""

from pathlib import Path

from hmp_desktop.app.output import print_warnings
from hmp_desktop.base.text import Message
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.problems import BadInput, Problem, errors
from hmp_desktop.workbook.read import LoadedWorkbook, losses_of, read_workbook


def open_model(path: Path, copied: bool = False) -> Model:
    """Raises BadInput with every error and its cell, and prints the warnings. If the project is to be `copied`
    to another workbook, they name what will stay behind."""
    reading = read_workbook(path)
    model = build_model(reading.project)
    if found := errors(model.problems):
        raise BadInput((*reading.locate(found), *reading.warnings), str(path))
    behind = not_copied(reading) if copied else []
    print_warnings((*reading.warnings, *behind, *reading.locate(model.problems)), str(path))
    return model


def not_copied(reading: LoadedWorkbook) -> list[Problem]:
    return [Problem("not-copied", Message("Not copied to the plan: {what}", what=loss)) for loss in reading.losses]


def check_target(path: Path) -> None:
    """Refuse a name that is not a workbook's, or a file that holds what a project cannot keep."""
    if path.suffix.lower() != ".xlsx":
        cause = Message("A project is saved as an .xlsx workbook. Give a name that ends in .xlsx.")
        raise BadInput([Problem("not-xlsx", cause)], str(path))
    if losses := losses_of(path):
        causes = (Message("Saving over it would destroy: {what}. Give another name.", what=loss) for loss in losses)
        raise BadInput((Problem("would-destroy", cause) for cause in causes), str(path))
