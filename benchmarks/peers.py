"""HiGHS and CP-SAT on a fleet. CP-SAT needs `pip install ".[benchmark]"`.

A peer gets no start, and its clock starts once its model is built. Only plans that the judge finds feasible count,
at the judge's score. Each peer runs in a new process, as ortools brings a HiGHS of its own.
"""

import time
from itertools import pairwise

import numpy as np

from benchmarks.common import cores
from benchmarks.formulation import Formulation, formulate
from benchmarks.runs import Run
from hmp_desktop.base import child
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import Model

GRACE_SECONDS = 2
"""A peer that overruns its time limit by this much is ended."""


def _start_clock(form: Formulation):
    """Returns the function with which a peer hands in a solution."""
    child.send(None)
    started = time.perf_counter()
    return lambda solution: child.send((time.perf_counter() - started, form.chosen(solution)))


def highs(form: Formulation, seconds: float) -> bool:
    import highspy

    solver = highspy.Highs()
    options = {"output_flag": False, "threads": cores(), "parallel": "on", "time_limit": float(seconds)}
    # Km are whole, so a gap under 1 is a proof.
    for name, value in {**options, "mip_rel_gap": 0.0, "mip_abs_gap": 0.99}.items():
        solver.setOptionValue(name, value)
    columns = len(form.cost)
    solver.addVars(columns, np.zeros(columns), form.upper)
    solver.changeColsCost(columns, np.arange(columns), form.cost)
    solver.changeColsIntegrality(columns, np.arange(columns), form.whole.astype(np.uint8))
    matrix = len(form.value), form.row_start[:-1], form.column, form.value
    solver.addRows(len(form.row_upper), form.row_lower, form.row_upper, *matrix)
    found = _start_clock(form)
    solver.cbMipImprovingSolution.subscribe(lambda event: found(event.data_out.mip_solution))
    solver.run()
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        found(solver.getSolution().col_value)
    return solver.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)


def cp_sat(form: Formulation, seconds: float) -> bool:
    from ortools.sat.python import cp_model

    model, weighted_sum = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    variables = [model.new_int_var(0, upper, "") for upper in form.upper.tolist()]
    for row, (start, stop) in enumerate(pairwise(form.row_start)):
        terms = [variables[column] for column in form.column[start:stop].tolist()]
        total = weighted_sum(terms, form.value[start:stop].tolist())
        model.add_linear_constraint(total, int(form.row_lower[row]), int(form.row_upper[row]))
    model.minimize(weighted_sum(variables, form.cost.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = cores()
    found = _start_clock(form)

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found(list(self.response_proto.solution))

    return solver.solve(model, Listener()) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


PEERS = {"HiGHS": highs, "CP-SAT": cp_sat}


def run_peer(peer: str, model: Model, seconds: float) -> Run:
    run, started, (form, table) = Run(), float("inf"), formulate(model)
    is_last_feasible = True

    def hear(message) -> None:
        nonlocal started, is_last_feasible
        if message is None:
            started = time.perf_counter()
            return
        at, chosen = message
        evaluation = evaluate(model, table.plan(chosen))
        is_last_feasible = evaluation.feasible
        if evaluation.feasible and at <= seconds:
            run.note(at, evaluation.score_km)

    def overran() -> bool:
        return time.perf_counter() > started + seconds + GRACE_SECONDS

    child.end_kept()
    try:
        run.proved = child.run(PEERS[peer], form, seconds, should_stop=overran, on_partial=hear) and is_last_feasible
    except child.Interrupted:
        run.proved = False
    run.seconds = min(time.perf_counter() - started, seconds)
    child.end_kept()
    return run
