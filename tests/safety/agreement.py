"""Holds a command's JSON against the simulation."""

import os
from collections import Counter
from datetime import date

from tests.safety.driving import cautioned, day_of
from tests.safety.simulation import covers, days, events_of, first_day_past_a_limit, simulate

TIMES = int(os.environ.get("HMP_TEST_SEEDS", "1"))
"""HMP_TEST_SEEDS=10 runs ten times as many seeds."""


def printed(visit):
    """As the JSON should give it."""
    stay, train = visit.stay, visit.stay.train
    dates = (*visit.window, *visit.allowed, stay.delivery, stay.back)
    return {
        "train": train["Train"],
        "visit": visit.number,
        "level": stay.level,
        "workshop": stay.workshop or "",
        **dict(
            zip(
                ("window_start", "window_end", "earliest", "latest", "delivery", "return"), map(str, dates), strict=True
            )
        ),
        "km": visit.km if "Total km" in train else None,
    }


def assert_agrees(project, answer):
    outcome = simulate(project)
    # The outlook has a slow simulation of its own.
    chances = ("chance_turned_away", "return_by")
    visits = [{key: value for key, value in visit.items() if key not in chances} for visit in answer["visits"]]
    assert visits == [printed(visit) for visit in outcome.visits]
    firsts = [printed(visit)["km"] for visit in outcome.visits if visit.number == 1]
    assert [train["expected_km"] for train in answer["trains"]] == firsts
    assert answer["score_km"] == sum(visit.score for visit in outcome.visits)

    excess, broken_days = Counter(), set()
    for (limit, _whose, day), over in outcome.excess.items():
        excess[limit] += over
        broken_days.add((limit, day))
    for visit in outcome.visits:
        (first, last), day = visit.allowed, visit.stay.delivery
        excess["window"] += (day - last).days if day > last else max((first - day).days, 0)
        excess["workshop"] += not visit.offered
    their_excess, their_days = Counter(), set()
    for breach in answer["breaches"]:
        their_excess[breach["limit"]] += breach["excess"]
        if breach["limit"] not in ("window", "workshop", "traffic"):
            their_days |= {(breach["limit"], day) for day in days(day_of(breach["from"]), day_of(breach["to"]))}
    traffic = their_excess.pop("traffic", 0)
    assert their_days == broken_days
    assert their_excess == +excess
    assert answer["feasible"] == (excess.total() == traffic == 0)

    start, stays = project["Settings"]["Plan start"], outcome.fixed_stays + [visit.stay for visit in outcome.visits]
    assert cautioned(answer, "extra-work-not-planned") == {
        train["Train"]
        for train in project["Fleet"]
        for work in events_of(project, train, "extra work")
        if work.get("To", start) >= start
        and train.get("Retires on", date.max) > work["From"]
        and not any(stay.train is train and not stay.is_follow_up and covers(work, stay.delivery) for stay in stays)
    }

    if answer["feasible"]:
        named = cautioned(answer, "not-planned", "later-visit-not-planned")
        for train in project["Fleet"]:
            assert train["Train"] in named or first_day_past_a_limit(project, train, outcome) is None
    return outcome
