"""A long plan as a CP-SAT model, to compare our solver with. It needs `pip install ortools`.

A visit is a day and one of a few optional intervals: one for each workshop and length of stay. The odometer is
piecewise linear in the day, the windows and cycle caps are linear in the odometer, and each limit is one cumulative
constraint. So the model grows with the visits, and not with their days. It covers what the benchmark fleets use.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from hmp_desktop.solver.chains.table import ChainTable, chain_table
from ortools.sat.python import cp_model

from benchmarks.common import cores
from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.visits import Choice, Plan
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.search import Restriction

_FOUND = cp_model.OPTIMAL, cp_model.FEASIBLE


class PeerOutcome(NamedTuple):
    evaluation: Evaluation | None
    """None if no plan was found."""
    bound_km: int


class _Stay(NamedTuple):
    taken: Any
    workshop: int
    transfer_days: int


class _Visit(NamedTuple):
    planned: Any
    day: Any
    back: Any
    stays: list[_Stay]


def solve_with_cp_sat(model: Model, seconds: float, start: Plan | None = None) -> PeerOutcome:
    """The seconds are CP-SAT's own: neither writing the model nor filling in the start is counted."""
    table = chain_table(model, evaluate(model).plan, None, Restriction())
    writer = _Writer(table)
    if start:
        writer.start_from(start, seconds)
    solver = _solver(seconds)
    # With eight workers it runs its whole mix of searches, which pays even on fewer cores.
    solver.parameters.num_workers = max(cores(), 8)
    if solver.solve(writer.model) not in _FOUND:
        return PeerOutcome(None, max(int(solver.best_objective_bound), 0))
    plan = {
        visit_id: Choice(solver.value(visit.day) + table.first_day, table.workshops[stay.workshop])
        for visit_id, visit in zip(table.visit_ids, writer.visits, strict=True)
        for stay in visit.stays
        if solver.value(stay.taken)
    }
    return PeerOutcome(evaluate(model, plan), int(solver.best_objective_bound))


def _solver(seconds: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # Probing this model takes longer than the search has.
    solver.parameters.cp_model_probing_level, solver.parameters.max_presolve_iterations = 0, 1
    return solver


class _Writer:
    def __init__(self, table: ChainTable) -> None:
        self.model, self._table = cp_model.CpModel(), table
        self.visits: list[_Visit] = []
        self._costs: list[Any] = []
        self._intervals: list[list[tuple[Any, int]]] = [[] for _ in table.limits]
        for train in table.arrays.trains.tolist():
            self._add_train(train)
        for place, room in enumerate(table.room.reshape(len(table.limits), -1)):
            # No option lies on a day off, so the intake needs no interval for it.
            worked = table.model.limits[table.limits[place]].working_days.flags(table.first_day, table.model.days - 1)
            self._add_limit(self._intervals[place], np.where(worked, room, room.max()))
        self.model.minimize(sum(self._costs))

    def start_from(self, plan: Plan, seconds: float) -> None:
        """CP-SAT takes a start best if it names every variable, so a solve with the plan fixed works them out."""
        model, table = self.model, self._table
        for visit_id, visit in zip(table.visit_ids, self.visits, strict=True):
            if choice := plan.get(visit_id):
                model.add_hint(visit.day, choice.day - table.first_day)
                for stay in visit.stays:
                    if table.workshops[stay.workshop] != choice.workshop:
                        model.add_hint(stay.taken, False)
        solver = _solver(seconds)
        solver.parameters.fix_variables_to_their_hinted_value = solver.parameters.stop_after_first_solution = True
        if solver.solve(model) in _FOUND:
            model.clear_hints()
            for index, value in enumerate(solver.response_proto.solution):
                model.add_hint(model.get_int_var_from_proto_index(index), value)

    def _add_train(self, train: list[int]) -> None:
        model, arrays = self.model, self._table.arrays
        pace, units = arrays.paces[train[at.PACE]].astype(np.int64), train[at.UNITS]
        resets: dict[int, Any] = {at.LEVEL_IV: train[at.RESET_IV], at.LEVEL_V: train[at.RESET_V]}
        km: Any = 0
        for place in range(train[at.FIRST_VISIT], train[at.END_VISIT]):
            row, is_first = arrays.visits[place].tolist(), place == train[at.FIRST_VISIT]
            visit = self._add_visit(row, pace, units if is_first else 0)
            by_delivery = self._km_by(pace, visit.day)
            if is_first:
                model.add(visit.planned == 1)
                option = arrays.options[
                    arrays.lanes[row[at.FIRST_LANE], at.OFFSET] + arrays.lanes[row[at.FIRST_LANE], at.LANE_FIRST]
                ]
                km = by_delivery + int(option[at.KM] - pace[option[at.DAY]])
            else:
                before = self.visits[-1]
                by_return = self._km_by(pace, before.back)
                capped = row[at.MOST_IN_CYCLE] < at.NO_CAP // 2 and not _is_unknown(resets[row[at.RESETS]])
                self._add_link(
                    train, row, before, visit, by_delivery, by_return, km - resets[row[at.RESETS]] if capped else None
                )
                short = model.new_int_var(0, row[at.FULL_RUN], "")
                model.add(short == row[at.FULL_RUN] - by_delivery + by_return).only_enforce_if(visit.planned)
                model.add(short == 0).only_enforce_if(~visit.planned)
                self._costs.append(units * short)
                km = km + by_delivery - by_return
            resets |= dict.fromkeys(range(at.LEVEL_IV, row[at.RESETS] + 1), km)
            self.visits.append(visit)

    def _add_visit(self, row: list[int], pace: np.ndarray, units_if_first: int) -> _Visit:
        model, table, arrays = self.model, self._table, self._table.arrays
        day, planned = model.new_int_var(row[at.FIRST], row[at.LAST], ""), model.new_bool_var("")
        lanes = arrays.lanes[row[at.FIRST_LANE] : row[at.END_LANE]].tolist()
        numbers = [lane[at.OFFSET] + np.arange(lane[at.LANE_FIRST], lane[at.LANE_LAST] + 1) for lane in lanes]
        returns = arrays.options[np.concatenate(numbers), at.RETURN]
        back, stays = model.new_int_var(int(returns.min()), int(returns.max()), ""), []
        for lane, own in zip(lanes, numbers, strict=True):
            own = own[arrays.options[own, at.FAULT] == at.SOUND]
            options = arrays.options[own]
            # The cost of visit 1 is a figure of its workshop, less the km that the train has run.
            fixed_cost = options[:, at.COST] + units_if_first * pace[options[:, at.DAY]]
            kinds = np.column_stack((options[:, at.RETURN] - options[:, at.DAY], fixed_cost))
            for length, cost in np.unique(kinds, axis=0).tolist():
                alike, taken = own[(kinds == (length, cost)).all(axis=1)], model.new_bool_var("")
                days = cp_model.Domain.from_values(arrays.options[alike, at.DAY].tolist())
                model.add_linear_expression_in_domain(day, days).only_enforce_if(taken)
                model.add(back == day + length).only_enforce_if(taken)
                self._costs.append(cost * taken)
                stays.append(_Stay(taken, lane[at.LANE_WORKSHOP], lane[at.TRANSFER]))
                # The latest of them is not cut short at day 0.
                for begin, end, size in table.spans_of(alike[-1:])[1].tolist():
                    limit, first = divmod(begin, table.days)
                    start = day + first - int(arrays.options[alike[-1], at.DAY])
                    interval = model.new_optional_fixed_size_interval_var(start, end - begin, taken, "")
                    self._intervals[limit].append((interval, size))
        model.add_exactly_one([~planned, *(stay.taken for stay in stays)])
        if units_if_first:
            shortfall = model.new_int_var(0, NO_LIMIT, "")
            model.add(shortfall == sum(self._costs[-len(stays) :]) - units_if_first * self._km_by(pace, day))
            self._costs[-len(stays) :] = [shortfall]
        return _Visit(planned, day, back, stays)

    def _add_link(
        self,
        train: list[int],
        row: list[int],
        before: _Visit,
        visit: _Visit,
        by_delivery: Any,
        by_return: Any,
        used: Any,
    ) -> None:
        """The window of a later visit, and whether it is planned. `used` is the km on its cycle counter, if any."""
        model, pace = self.model, self._table.arrays.paces[train[at.PACE]].astype(np.int64)
        least, most, last_day = row[at.LEAST_RUN], row[at.MOST_RUN], before.back + row[at.TIME_LIMIT]
        if used is not None:
            least, most = (model.new_int_var(-NO_LIMIT, km, "") for km in (least, most))
            model.add_min_equality(least, [row[at.LEAST_RUN], row[at.LEAST_IN_CYCLE] - used])
            model.add(most == least + row[at.MOST_RUN] - row[at.LEAST_RUN])
        model.add_implication(visit.planned, before.planned)
        model.add(by_delivery - by_return >= least).only_enforce_if(visit.planned)
        model.add(visit.day > before.back).only_enforce_if(visit.planned)
        for transfer in {stay.transfer_days for stay in visit.stays}:
            arrived = self._km_by(pace[transfer:], visit.day) if transfer else by_delivery
            for stay in visit.stays:
                if stay.transfer_days == transfer:
                    model.add(arrived - by_return <= most).only_enforce_if(stay.taken)
                    model.add(visit.day + transfer <= last_day).only_enforce_if(stay.taken)

        opens = self._whether(int(pace[train[at.PLAN_END]]) - by_return - least)
        needed = [before.planned, opens]
        if train[at.RETIRES] < len(pace):
            needed.append(self._whether(int(pace[train[at.RETIRES]]) - by_return - most - 1))
        model.add_min_equality(visit.planned, needed)

    def _whether(self, figure: Any) -> Any:
        """A variable that is true if this figure is at least 0."""
        holds = self.model.new_bool_var("")
        self.model.add(figure >= 0).only_enforce_if(holds)
        self.model.add(figure < 0).only_enforce_if(~holds)
        return holds

    def _km_by(self, pace: np.ndarray, day: Any) -> Any:
        first, last = day.domain.min(), day.domain.max()
        rates = np.diff(pace[first : last + 1], append=pace[last] + 1)
        edges = [first, *(first + 1 + np.flatnonzero(np.diff(rates[:-1]))).tolist(), last + 1]
        lines = [int(pace[begin]) + int(rates[begin - first]) * (day - begin) for begin in edges[:-1]]
        if len(lines) == 1:
            return lines[0]
        km, pieces = self.model.new_int_var(int(pace[first]), int(pace[last]), ""), []
        for line, (begin, end) in zip(lines, pairwise(edges), strict=True):
            pieces.append(self.model.new_bool_var(""))
            self.model.add_linear_constraint(day, begin, end - 1).only_enforce_if(pieces[-1])
            self.model.add(km == line).only_enforce_if(pieces[-1])
        self.model.add_exactly_one(pieces)
        return km

    def _add_limit(self, intervals: list[tuple[Any, int]], room: np.ndarray) -> None:
        """Fixed intervals take up the room that a day lacks."""
        most = int(min(room.max(), sum(size for _interval, size in intervals)))
        edges = [0, *(1 + np.flatnonzero(np.diff(room))).tolist(), len(room)]
        fixed = [
            (self.model.new_fixed_size_interval_var(begin, end - begin, ""), most - int(room[begin]))
            for begin, end in pairwise(edges)
            if room[begin] < most
        ]
        if intervals:
            self.model.add_cumulative(*zip(*intervals, *fixed, strict=True), most)


def _is_unknown(reset: Any) -> bool:
    return isinstance(reset, int) and reset == at.NO_CAP
