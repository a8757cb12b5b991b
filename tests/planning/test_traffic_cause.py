from decimal import Decimal

from hmp_desktop.planning.advice.advise import advise
from hmp_desktop.planning.advice.wording import cause_lines
from tests.cases import judged, project, train


def test_a_type_too_small_to_cover_a_visit_is_named_and_no_longer_solve_is_promised():
    case = project(train("A", on=20, service_days=40), train("B", level="", due=None), steering=Decimal("0.25"))
    (line,) = cause_lines(advise(judged(case), 0), case)
    assert line.startswith("Type CRH2A has 2 trains. With Steering at 25%, the others can stand in for at most 0 ")
