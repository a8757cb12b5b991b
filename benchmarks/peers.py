"""HiGHS and CP-SAT on a fleet: `python -m benchmarks.peers depot-60`. CP-SAT needs `pip install ".[benchmark]"`.

A peer's clock starts once its model is built. Each runs in a new process, as ortools brings a HiGHS of its own.
"""

import argparse
import time
from itertools import pairwise

import numpy as np

from benchmarks.common import cores, load_model, markdown_table, references
from benchmarks.formulation import Formulation, formulate
from benchmarks.options import option_table
from benchmarks.runs import Run
from hmp_desktop.base import child
from hmp_desktop.domain.evaluate import evaluate
from hmp_desktop.domain.model import Model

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
    columns, choices = len(form.cost), len(form.visit)
    solver.addVars(columns, np.zeros(columns), form.upper)
    solver.changeColsCost(columns, np.arange(columns), form.cost)
    solver.changeColsIntegrality(choices, np.arange(choices), np.ones(choices, np.uint8))
    matrix = len(form.value), form.row_start[:-1], form.column, form.value
    solver.addRows(len(form.row_upper), form.row_lower, form.row_upper, *matrix)
    found = _start_clock(form)
    solver.cbMipImprovingSolution.subscribe(lambda event: found(event.data_out.mip_solution))
    solver.run()
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        found(solver.getSolution().col_value)
    return solver.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)


def cp_sat(form: Formulation, seconds: float, workers: int) -> bool:
    from ortools.sat.python import cp_model

    model, weighted_sum = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    variables = [model.new_bool_var("") for _ in form.visit]
    variables += [model.new_int_var(0, upper, "") for upper in form.upper[len(form.visit) :].tolist()]
    trains = int(form.visit[-1]) + 1
    for row, (start, stop) in enumerate(pairwise(form.row_start)):
        terms = [variables[column] for column in form.column[start:stop]]
        if row < trains:
            model.add_exactly_one(terms)
        else:
            total = weighted_sum(terms, form.value[start:stop].tolist())
            model.add_linear_constraint(total, int(form.row_lower[row]), int(form.row_upper[row]))
    model.minimize(weighted_sum(variables, form.cost.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    found = _start_clock(form)

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found(list(self.response_proto.solution))

    return solver.solve(model, Listener()) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


PEERS = {
    "HiGHS": (highs,),
    "CP-SAT": (cp_sat, cores()),
    # With eight workers it runs its whole mix of searches, which can pay even on fewer cores.
    "CP-SAT (8 workers)": (cp_sat, 8),
}


def run_peer(peer: str, model: Model, seconds: float) -> Run:
    run, started, table = Run(), float("inf"), option_table(model)

    def hear(message) -> None:
        nonlocal started
        if message is None:
            started = time.perf_counter()
            return
        at, chosen = message
        evaluation = evaluate(model, table.plan(chosen))
        if not evaluation.feasible:
            raise AssertionError(f"{peer} gave a plan that breaks a limit, so its formulation is wrong")
        if at <= seconds:
            run.note(at, evaluation.unused_km)

    def overran() -> bool:
        return time.perf_counter() > started + seconds + GRACE_SECONDS

    function, *settings = PEERS[peer]
    child.end_kept()
    try:
        run.proved = child.run(function, formulate(table), seconds, *settings, should_stop=overran, on_partial=hear)
    except child.Interrupted:
        run.proved = False
    run.seconds = min(time.perf_counter() - started, seconds)
    child.end_kept()
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description="Run the general solvers on one fleet.")
    parser.add_argument("fleet")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    args = parser.parse_args()
    model, reference = load_model(args.fleet), references().get(args.fleet)
    rows = []
    for peer in args.peers:
        run = run_peer(peer, model, args.seconds)
        found_at = run.steps[-1][0] if run.steps else None
        rows.append((peer, run.km, reference and reference.best_known_km, found_at, run.proved, run.seconds))
    print(markdown_table(("Solver", "Unused km", "Best known", "Found at (s)", "Proved", "Ended at (s)"), rows))


if __name__ == "__main__":
    # A child can import the functions only under the module's real name.
    from benchmarks import peers

    peers.main()
