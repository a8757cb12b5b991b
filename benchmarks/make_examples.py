"""Writes the invented workbooks in resources/examples: python -m benchmarks.make_examples"""

import random
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from hmp_desktop.domain.edits import marked
from hmp_desktop.domain.project import Capacity, FleetRow, Kept, KeptSheet, Period, Project, Rule, Settings
from hmp_desktop.workbook.examples import example_path
from hmp_desktop.workbook.write import write_workbook

Say = Callable[[str, str], str]
"""Picks the English or the Chinese."""

START = date(2027, 1, 1)
# The paper's Table 1, as (early km, late km).
CRH2_BANDS = {"III": (50_000, 20_000), "IV": (100_000, 50_000), "V": (100_000, 100_000)}
# Trains bought together fall due together: (type, units, first number, count, level, last level, due day, spread).
BATCHES = (
    ("CRH2A", 1, 2101, 12, "III", "V", 95, 45),
    ("CRH2A", 1, 2113, 10, "IV", "III", 205, 50),
    ("CRH2A", 1, 2123, 7, "V", "III", 330, 50),
    ("CRH2B", 2, 2201, 8, "III", "IV", 290, 45),
    ("CRH2B", 2, 2209, 4, "IV", "III", 120, 40),
    ("CRH380B", 1, 3601, 12, "III", "V", 210, 110),
    ("CRH380B", 1, 3613, 6, "IV", "III", 100, 60),
)


def _rules(train_type: str, bands: dict[str, tuple[int, int]], interval: int, days: tuple[int, ...]) -> list[Rule]:
    return [
        marked(
            Rule(type=train_type, level=level, interval_km=interval, early_km=early, late_km=late),
            "assumed",
            service_days=service_days,
        )
        for (level, (early, late)), service_days in zip(bands.items(), days, strict=True)
    ]


def _about(say: Say, *lines: str) -> tuple[KeptSheet]:
    return (KeptSheet(say("About", "说明"), tuple((row, 0, Kept(line)) for row, line in enumerate(lines))),)


def _depot_fleet(say: Say) -> list[FleetRow]:
    chance = random.Random(2027)
    fleet = [
        FleetRow(
            name=f"{train_type}-{first + number}",
            type=train_type,
            units=units,
            daily_km=chance.randrange(1450, 1900, 10) + 400 * (train_type == "CRH380B"),
            level=level,
            last_level=last_level,
            due_date=START + timedelta(due - spread + 2 * spread * number // count + chance.randint(-5, 5)),
        )
        for train_type, units, first, count, level, last_level, due, spread in BATCHES
        for number in range(count)
    ]
    agreed = say("Date agreed with the workshop", "已与承修单位商定日期")
    fleet[30] = replace(fleet[30], delivery_date=fleet[30].due_date, pinned=True, remarks=agreed)
    resting = [FleetRow(name=f"CRH380B-{3619 + n}", type="CRH380B", units=1, daily_km=2000 + 30 * n) for n in range(13)]
    running = say("In the workshop at Plan start", "计划开始时在修")
    for number, (level, days_ago) in enumerate((("IV", 38), ("III", 24), ("III", 16), ("III", 9))):
        visit = {"last_level": level, "last_delivery": START - timedelta(days_ago), "remarks": running}
        resting[number] = replace(resting[number], **visit)
    return fleet + resting


def depot(say: Say) -> Project:
    spring, summer = say("Spring Festival rush", "春运"), say("Summer rush", "暑运")
    rushes = (
        (spring, date(2027, 1, 22), date(2027, 3, 2), "0.045"),
        (say("Labour Day", "五一假期"), date(2027, 4, 29), date(2027, 5, 6), "0.1"),
        (summer, date(2027, 7, 1), date(2027, 8, 31), "0.07"),
        (say("National Day", "国庆假期"), date(2027, 9, 29), date(2027, 10, 8), "0.1"),
        (spring, date(2028, 1, 11), date(2028, 2, 19), "0.045"),
    )
    calendar = [
        marked(Period(name=name, first=first, last=last), "assumed", rate=Decimal(rate))
        for name, first, last, rate in rushes
    ]
    holiday = say("Workshop holiday", "承修单位春节放假")
    calendar.insert(1, Period(name=holiday, first=date(2027, 2, 5), last=date(2027, 2, 12), deliveries_per_day=0))
    figures = {"cost_per_km": 12, "revenue_per_km": 180, "profit_rate": Decimal("0.08")}
    settings = Settings(
        plan_start=START,
        deliveries_per_day=1,
        count_by="trains",
        report_title=say(
            "Example depot (invented): high-level maintenance 2027", "示例动车段（虚构）2027 年高级修计划"
        ),
    )
    return Project(
        fleet=tuple(_depot_fleet(say)),
        calendar=tuple(calendar),
        capacity=(
            Capacity(name=say("Level III hall", "三级修库"), levels=("III",), places=6),
            Capacity(name=say("Level IV and V hall", "四五级修库"), levels=("IV", "V"), places=6),
        ),
        rules=(
            *_rules("CRH2A", CRH2_BANDS, 600_000, (28, 45, 60)),
            *_rules("CRH2B", CRH2_BANDS, 600_000, (33, 50, 65)),
            *_rules("CRH380B", dict.fromkeys(CRH2_BANDS, (120_000, 120_000)), 1_200_000, (35, 50, 65)),
        ),
        settings=marked(settings, "assumed", normal_rate=Decimal("0.14"), **figures),
        own_sheets=_about(
            say,
            say(
                "This depot is invented: no train, date or figure is real.",
                "本示例纯属虚构：车组、日期和数字均非真实数据。",
            ),
            say(
                "The CRH2 mileage bands are Table 1 of arXiv 1704.02752.", "CRH2 的里程范围取自 arXiv 1704.02752 表 1。"
            ),
            say(
                "Service days, rates and costs are assumed, and yellow.", "停修天数、检修率和费用为暂定值，以黄色标出。"
            ),
        ),
        language=say("en", "zh"),
    )


def paper(say: Say) -> Project:
    trains = ((127, "III", 1600), (181, "IV", 1800), (80, "V", 1600))
    return Project(
        fleet=tuple(
            FleetRow(name=f"EMU-{n}", type="CRH2", units=1, daily_km=km, level=level, due_date=START + timedelta(due))
            for n, (due, level, km) in enumerate(trains, 1)
        ),
        capacity=(marked(Capacity(name=say("Workshop", "检修库")), "assumed", places=1),),
        rules=tuple(_rules("CRH2", CRH2_BANDS, 600_000, (30, 45, 60))),
        settings=marked(Settings(plan_start=START), "assumed", normal_rate=1, deliveries_per_day=1),
        own_sheets=_about(
            say,
            say("The three worked examples of arXiv 1704.02752.", "取自 arXiv 1704.02752 的三个算例。"),
            say(
                "From the paper: levels, daily km, mileage bands, and the due days 127, 181 and 80.",
                "来自论文：修程、日均走行公里、里程范围，以及第 127、181、80 天到期。",
            ),
            say(
                "Their windows are the days 96 to 139, 126 to 208 and 18 to 142. Plan start is day 0.",
                "送修窗口依次为第 96–139、126–208、18–142 天；计划开始日期为第 0 天。",
            ),
            say(
                "Invented: the names, Plan start, units, service days, places, rate and deliveries per day.",
                "虚构内容：车组号、计划开始日期、标准组数、停修天数、台位数、检修率和每日送修列数。",
            ),
        ),
        language=say("en", "zh"),
    )


EXAMPLES = {"example-depot": depot, "paper-three-trains": paper}


def example(name: str, language: str) -> Project:
    return EXAMPLES[name](lambda english, chinese: chinese if language == "zh" else english)


if __name__ == "__main__":
    for name in EXAMPLES:
        for language in ("en", "zh"):
            write_workbook(example(name, language), example_path(name, language))
