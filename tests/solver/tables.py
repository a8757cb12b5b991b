"""The solver's table of a model, and all that it can list."""

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.solver.build import build_table
from hmp_desktop.solver.chains import ChainFinder
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.table import days_of


def table_of(model, penalty=None):
    """With the options of the dates that stand."""
    warm_up()
    return build_table(model, evaluate(model).plan, penalty)


def first_options(model):
    """Every option of every visit 1, as chains of one visit with their true costs."""
    return ChainFinder(table_of(model)[0].first_visits_alone()).every_chain(10**6, bool).as_judged()


def first_days(model):
    """Of those options."""
    return days_of(first_options(model).options[:, 0]).tolist()
