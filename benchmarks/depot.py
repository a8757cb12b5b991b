"""An invented depot: its trains, limits and monthly report, and how its dispatchers share out each day's traffic.

Nothing here knows the planner. The paces and their monthly spread are like those of one real depot's reports. How well
dispatchers hit a target, the rush traffic, every limit and all that goes wrong in a rough depot are assumed.
"""

import math
import random
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from hmp_desktop.project.rows import Capacity, Period, Project, Rule, Settings

DAY, START = timedelta(1), date(2027, 3, 1)
INTERVAL_KM, BAND_KM, CYCLE_KM = 1_200_000, 120_000, {"IV": 2_400_000, "V": 4_800_000}
LEVELS, STAY_DAYS = ("III", "IV", "III", "V"), {"III": 40, "IV": 55, "V": 75}
_CHINESE = {"III": "三级修", "IV": "四级修", "V": "五级修"}
_HEADINGS = (
    "车型,车组号,更新时间,总累计走行公里,上次高级修程,上次高级修修竣日期,上次高级修修竣时走行公里,上次高级修程后走行公里,"
    "下次高级修程,下次高级修到期走行公里,到期日期,失修日期,实际送修日期"
)
_NEW_YEARS = ((2028, 1, 26), (2029, 2, 13), (2030, 2, 3), (2031, 1, 23), (2032, 2, 11), (2033, 1, 31), (2034, 2, 19))
RUSHES = [(f"Summer rush {year}", date(year, 7, 1), date(year, 8, 31)) for year in range(2027, 2036)] + [
    (f"Spring Festival rush {day[0]}", date(*day) - 15 * DAY, date(*day) + 24 * DAY)
    for day in (*_NEW_YEARS, (2035, 2, 8))
]


@dataclass(frozen=True)
class Habits:
    types: tuple[tuple[str, int, float], ...] = (("CRH380BG", 1790, 0.6), ("CRH5G", 1480, 0.4))
    """Each type, its km a day in service and its share of the fleet."""
    lasting: float = 0.07
    """The spread of the trains' own long-run paces."""
    monthly: float = 0.24
    """The spread of one train's pace from month to month."""
    steered: float = 0.10
    """The spread around a km target."""
    fastest: float = 1.35
    """No train runs more than this times its type's pace."""
    rush: float = 1.08
    """The traffic in a rush."""
    depot_guess: float = 1.25
    """The pace behind the report's own due and lapse dates."""
    overrun: float = 0.0
    """How much longer than in Rules the median stay takes, as a share."""
    stay_spread: float = 0.0
    """Of the logarithm of a stay."""
    breakdowns: float = 0.0
    """For each train and year. Half last over 10 days, and none over 120."""
    ignored: float = 0.0
    """The share of km targets that nobody heeds."""
    turns_away: bool = False
    """Whether a train waits while its hall is full. It runs on for as long as it has km."""

    def rough(self) -> "Habits":
        return replace(self, steered=0.15, overrun=0.1, stay_spread=0.12, breakdowns=0.3, ignored=0.2, turns_away=True)

    def pace(self, train_type: str) -> int:
        return next(pace for name, pace, _share in self.types if name == train_type)


HABITS = {
    "usual": Habits(),
    "calm": Habits((("CRH380BG", 1300, 0.5), ("CRH5G", 1650, 0.5)), lasting=0.12, monthly=0.12, steered=0.05, rush=1.0),
    "uneven": Habits(
        (("CRH380BG", 1900, 0.7), ("CRH5G", 1150, 0.3)), lasting=0.04, monthly=0.3, steered=0.15, rush=1.15
    ),
}


@dataclass
class DepotTrain:
    type: str
    number: int
    own_share: float
    """Its long-run pace as a share of its type's."""
    visits: int
    """Finished so far."""
    back: date
    km_at_return: int
    km: float
    reset: dict[str, int]
    read: date = START
    """`km` is the odometer as this day begins."""
    sent: date | None = None
    """While it is in the workshop."""
    planned: date | None = None
    stay_days: int = 0
    """Of the visit under way."""
    broken_until: date = START

    @property
    def name(self) -> str:
        return f"{self.type}-{self.number}"

    @property
    def level(self) -> str:
        return LEVELS[self.visits % 4]

    @property
    def hall(self) -> str:
        return "III" if self.level == "III" else "heavy"

    @property
    def due_km(self) -> int:
        cap = self.reset[self.level] + CYCLE_KM[self.level] if self.level in CYCLE_KM else 10**9
        return min(self.km_at_return + INTERVAL_KM, cap)

    @property
    def km_left(self) -> float:
        return self.due_km + BAND_KM - self.km

    def go_in(self, day: date, seed: int, habits: Habits) -> None:
        """The stay is as long under every planner, so that two can be compared."""
        luck = random.Random(f"{seed} {self.name} {self.visits}").gauss(0, habits.stay_spread)
        self.stay_days = round(STAY_DAYS[self.level] * (1 + habits.overrun) * math.exp(luck))
        self.sent, self.planned = day, None

    def meet_mishaps(self, month: date, habits: Habits, rng: random.Random) -> bool:
        """It may break down as the month begins. Returns whether its km target is heeded."""
        if rng.random() < habits.breakdowns / 12:
            days = min(round(rng.lognormvariate(math.log(10), 1)), 120)
            self.broken_until = max(self.broken_until, month + DAY * days)
        return rng.random() >= habits.ignored

    def come_back(self, day: date) -> None:
        self.reset |= dict.fromkeys({"III": (), "IV": ("IV",), "V": ("IV", "V")}[self.level], int(self.km))
        self.visits, self.back, self.km_at_return, self.sent, self.read = self.visits + 1, day, int(self.km), None, day


def new_fleet(size: int, habits: Habits, rng: random.Random) -> list[DepotTrain]:
    """Trains are bought in batches, so their visits come in waves."""
    fleet: list[DepotTrain] = []
    for name, pace, share in habits.types:
        wanted = len(fleet) + round(size * share)
        while len(fleet) < wanted:
            visits, phase = rng.choice((1, 1, 2, 2, 3)), rng.random()
            for _ in range(min(rng.randint(1, 4), wanted - len(fleet))):
                at_return = visits * 1_230_000 + rng.randint(-30_000, 30_000)
                reset = {"IV": 0 if visits < 2 else at_return - (visits - 2) * 1_230_000, "V": 0}
                since, own = (phase + rng.gauss(0, 0.03)) % 1 * 1_000_000 + 60_000, rng.gauss(1, habits.lasting)
                back = START - DAY * round(since / pace / own)
                fleet.append(
                    DepotTrain(name, 7001 + len(fleet), own, visits, back, at_return, at_return + since, reset)
                )
    return fleet


def room_of(size: int) -> dict[str, int]:
    trains = {"normal": size * 14 // 100, "rush": size * 5 // 100, "III": size * 7 // 100, "heavy": size * 10 // 100}
    return trains | {"gate": 1 + size // 150}


def empty_project(size: int, steering: float, years: int) -> Project:
    room = room_of(size)
    band = {"interval_km": INTERVAL_KM, "early_km": BAND_KM, "late_km": BAND_KM}
    return Project(
        calendar=tuple(Period(name=name, first=first, last=last, rate=Decimal("0.05")) for name, first, last in RUSHES),
        capacity=(
            Capacity(name="Bogie hall", levels=("III",), places=room["III"]),
            Capacity(name="Heavy hall", levels=("IV", "V"), places=room["heavy"]),
        ),
        rules=tuple(
            Rule(type="*", level=level, service_days=days, cycle_km=CYCLE_KM.get(level), **band)
            for level, days in STAY_DAYS.items()
        ),
        settings=Settings(
            plan_start=START,
            plan_end=START + 365 * years * DAY,
            normal_rate=Decimal("0.14"),
            deliveries_per_day=room["gate"],
            steering=Decimal(str(steering)) if steering else None,
            follow_up_visits="plan" if years > 1 else "",
        ),
    )


def report_text(fleet: list[DepotTrain], habits: Habits) -> str:
    """The monthly mileage report, as CSV."""
    lines = [_HEADINGS]
    for train in fleet:
        km, pace = int(train.km), habits.pace(train.type) * habits.depot_guess
        due, lapse = (train.read + DAY * int((train.due_km + late - km) / pace) for late in (0, BAND_KM))
        last_visit = _CHINESE[LEVELS[(train.visits - 1) % 4]], train.back, train.km_at_return, km - train.km_at_return
        next_visit = _CHINESE[train.level], train.km_at_return + INTERVAL_KM, due, lapse, train.sent or ""
        lines.append(",".join(map(str, (train.type, train.number, train.read, km, *last_visit, *next_visit))))
    return "\n".join(lines)


def wished_km(train: DepotTrain, target: int | None, steering: float, habits: Habits, rng: random.Random) -> float:
    """The km a day that the dispatchers mean to give the train this month."""
    pace = habits.pace(train.type)
    free, steered = train.own_share * rng.gauss(1, habits.monthly), rng.gauss(1, habits.steered)
    if target is None:
        return pace * max(free, 0.15)
    # They go no further than the steering allows, give or take a forecast's error.
    reach = steering + 0.1
    return min(max(target, pace * max(1 - reach, 0.01)), pace * (1 + reach)) * steered


def is_rush(day: date) -> bool:
    return any(first <= day <= last for _name, first, last in RUSHES)


def let_in(fleet: list[DepotTrain], day: date, room: dict[str, int], habits: Habits) -> list[DepotTrain]:
    """Those that have waited longest go first."""
    waiting = [train for train in fleet if train.planned and train.planned <= day]
    if not habits.turns_away:
        return waiting
    inside, going = [train.hall for train in fleet if train.sent], []
    for train in sorted(waiting, key=lambda train: train.planned):
        if inside.count(train.hall) < room[train.hall] and len(going) < room["gate"]:
            inside.append(train.hall)
            going.append(train)
    return going


def run_day(fleet: list[DepotTrain], wishes: dict[str, float], day: date, size: int, habits: Habits) -> float:
    """The trains in service share their type's traffic. Returns the km that none could run."""
    unrun = 0.0
    for name, pace, share in habits.types:
        running = [train for train in fleet if train.type == name and not train.sent]
        caps = {
            train.name: min(pace * habits.fastest, train.km_left) * (day >= train.broken_until) for train in running
        }
        traffic = pace * round(size * share) * 0.92 * (habits.rush if is_rush(day) else 1)
        km = _shared_out(traffic, {each: wishes[each] for each in caps}, caps)
        unrun += traffic - sum(km.values())
        for train in running:
            train.km, train.read = train.km + km[train.name], day + DAY
    for train in fleet:
        if train.sent and (day - train.sent).days == train.stay_days:
            train.come_back(day)
    return unrun


def _shared_out(traffic: float, wishes: dict[str, float], caps: dict[str, float]) -> dict[str, float]:
    """In proportion to the wishes, and none over its cap."""
    km: dict[str, float] = {}
    free = dict(wishes)
    while free:
        scale = (traffic - sum(km.values())) / sum(free.values())
        full = [name for name, wish in free.items() if wish * scale > caps[name]]
        if not full:
            return km | {name: wish * scale for name, wish in free.items()}
        for name in full:
            km[name] = caps[name]
            del free[name]
    return km
