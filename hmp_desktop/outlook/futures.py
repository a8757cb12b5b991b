"""Draws the futures of a plan. Importing this does not load numba."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from hmp_desktop.base import kernel_cache
from hmp_desktop.model import prices
from hmp_desktop.model.arrays import Ints
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import build_model
from hmp_desktop.model.visits import Option
from hmp_desktop.outlook.experience import Experience, experience_of
from hmp_desktop.outlook.layout import DISPATCH, NORMALS, PROGRESS, TOTALS, Lives, Luck, Scratch
from hmp_desktop.outlook.lengths import drawn_lengths, even_ranks, scores_of
from hmp_desktop.outlook.world import Scenario, scenario_of
from hmp_desktop.project.rows import Project, Settings

KERNEL_SOURCES = "outlook/layout.py", "outlook/simulator.py", "model/traffic.py", "project/dates.py"
"""The files whose code or constants are compiled into the simulator."""
_COUNTS = 1000, 500, 200, 100, 40
_MOST_WORK = 25_000_000
"""Of all futures together, in months of one train's running. A large plan gets fewer futures."""
_CELLS_A_MONTH = 16
"""So many days of one limit take about as long."""
_WORK_A_CALL = 1_000_000
_KEPT_FUTURES, _KEPT_CELLS = 200, 10_000_000
"""Of these the whole load is kept, for its range."""


class Stopped(Exception):
    """The stop came before the futures were drawn."""


@dataclass(frozen=True, eq=False)
class Futures:
    plan: Evaluation
    experience: Experience
    scenario: Scenario
    luck: Luck
    lives: Lives

    @property
    def count(self) -> int:
        return len(self.lives.over_km)

    @cached_property
    def turned_away(self) -> np.ndarray:
        """[future, stay]"""
        return self.lives.delivery > self.scenario.world.stays["delivery"]

    @cached_property
    def parked_days(self) -> np.ndarray:
        """[future, stay]"""
        return np.maximum(self.lives.delivery - np.maximum(self.lives.stop, 0), 0)

    @cached_property
    def unused_km(self) -> float:
        """The mean of what the visits 1 leave."""
        return float(self.lives.km_left.mean(axis=0, dtype=float) @ [_units(each) for each in self.scenario.firsts])

    def loss_km(self, scale: float = 1.0) -> float:
        """The mean, with the prices of what may go wrong times `scale`."""
        lives, scenario, terms = self.lives, self.scenario, self.plan.model.terms
        runners, wrong = scenario.world.runners, prices.TURNED_AWAY_KM * self.turned_away.mean(axis=0)
        parked = self.parked_days.mean(axis=0)[runners["stay"]] * [_units(each) for each in scenario.firsts]
        # The date of a train that has run too little for its window would have to change.
        too_soon = (lives.km_left > runners["most_km_left"]).mean(axis=0)
        wrong[runners["stay"]] += prices.PARKED_DAY_KM * parked + prices.LATE_CHANGE_KM * too_soon
        km = scale * (
            wrong @ scenario.weights.take(scenario.world.stays["delivery"], mode="clip") + lives.over_km.mean()
        )
        for each in scenario.firsts:
            km += terms.price_in_km(_units(each) * each.visit.offers.for_stay(each.workshop, each.delivery).extra_price)
        later = sum(each.score_km for each in self.plan.options if each.visit.number > 1)
        return float(km + self.unused_km + lives.unrun_km.mean() + later)

    def run_alone(self, runners: Ints, dates: Ints) -> np.ndarray:
        """See simulator.run_alone."""
        from hmp_desktop.outlook import simulator

        late = np.zeros((len(dates), self.count), np.float32)
        simulator.run_alone(self.scenario.world, self.luck, self.lives, np.zeros(1, PROGRESS), runners, dates, late)
        return late


def _units(option: Option) -> int:
    return option.visit.train.units or 1


def _work(plan: Evaluation) -> int:
    """Of one future."""
    months = sum(max(options[0].delivery, 0) for options in plan.chains if options) // 30
    if plan.model.terms.settings.steering:
        months += len({row.type for row in plan.model.project.fleet}) * plan.model.days // 10
    return 2 * len(plan.options) + months + plan.load.size // _CELLS_A_MONTH + 1


def futures_for(plan: Evaluation, share: float = 1.0) -> int:
    """How many it gets, or this share of those. The figure is round, so that a changed date seldom changes it."""
    fitting = next((each for each in _COUNTS if each * _work(plan) <= _MOST_WORK), _COUNTS[-1])
    return max(round(fitting * share), _COUNTS[-1])


def draw_futures(
    plan: Evaluation,
    count: int | None = None,
    seed: int = 0,
    should_stop: Callable[[], bool] = bool,
    is_monthly: bool = False,
) -> Futures:
    """The same for the same plan and seed. `is_monthly` only weighs the loss: see `weights_by_day`. Raises Stopped."""
    if not warm_up(should_stop):
        raise Stopped
    return _drawn(plan, count or futures_for(plan), seed, should_stop, is_monthly)


def _drawn(plan: Evaluation, count: int, seed: int, should_stop: Callable[[], bool], is_monthly: bool) -> Futures:
    from hmp_desktop.outlook import simulator

    experience = experience_of(plan.model)
    scenario = scenario_of(plan, experience, is_monthly)
    world = scenario.world
    stays, runners, types = len(world.stays), len(world.runners), len(world.traffic)
    kept = min(count, _KEPT_FUTURES, max(_KEPT_CELLS // world.room.size, 2))
    common = even_ranks(seed, -1, len(world.steps) + 1, count).T
    luck = Luck(
        seed,
        drawn_lengths(scenario, experience.stays, seed, count),
        scores_of(count)[common].copy(),
        scores_of(NORMALS),
    )
    delivery, back, stop = np.zeros((3, count, stays), np.int32)
    lives = Lives(
        delivery=delivery,
        back=back,
        stop=stop,
        runs_out=np.zeros((count, runners), np.int32),
        km_left=np.zeros((count, runners), np.float32),
        unrun_km=np.zeros(count),
        over_km=np.zeros(count),
        over_rate=np.zeros((count, world.room.shape[1]), np.int32),
        over=np.zeros((kept, *world.room.shape), np.int32),
        dispatch=np.zeros((count, *world.traffic.shape), DISPATCH),
    )
    lists = np.zeros(stays, np.int64), np.zeros(runners, np.int64)
    scratch = Scratch(*lists, np.zeros(runners + types, PROGRESS), np.zeros(types, TOTALS), world.free_km.copy())
    for first in range(0, count, at_once := max(_WORK_A_CALL // _work(plan), 1)):
        if should_stop():
            raise Stopped
        simulator.live(world, luck, lives, scratch, first, min(first + at_once, count))
    return Futures(plan, experience, scenario, luck, lives)


def _call_kernels() -> None:
    nothing = evaluate(build_model(Project(settings=Settings(plan_start=date(2030, 1, 1)))))
    _drawn(nothing, 1, 0, bool, False).run_alone(np.zeros(0, np.int64), np.zeros(0, np.int64))


def _get_ready() -> None:
    from hmp_desktop.outlook import simulator

    kernel_cache.load(simulator.live.stats.cache_path, KERNEL_SOURCES, _call_kernels)


_loader = kernel_cache.Loader(_get_ready)
warm_up, are_ready = _loader.warm_up, _loader.are_ready
