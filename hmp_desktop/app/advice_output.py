"""What the command line prints when no plan fits. JSON keys are a contract and are never translated."""

from datetime import date
from typing import Any

from hmp_desktop.base.text import _, day_text
from hmp_desktop.model.model import Model
from hmp_desktop.planning.advice import wording
from hmp_desktop.planning.advice.advise import Advice
from hmp_desktop.planning.advice.changes import Proposal, ProposedChange
from hmp_desktop.planning.advice.reasons import Reason
from hmp_desktop.planning.advice.shortfall import Shortfall
from hmp_desktop.planning.advice.stretches import LimitDays
from hmp_desktop.project.rows import Project


def advice_json(advice: Advice | None, project: Project) -> dict[str, Any]:
    advice = advice or Advice()
    reasons = [_reason_json(reason) for reason in advice.reasons]
    shortfalls = [_shortfall_json(shortfall, project) for shortfall in advice.shortfalls]
    return {
        "conflict": reasons[0] if reasons else None,
        "other_conflicts": reasons[1:],
        **({"shortfalls": shortfalls} if shortfalls else {}),
        "remedies": [_remedy_json(remedy) for remedy in advice.remedies],
    }


def advice_lines(advice: Advice | None, project: Project) -> list[str]:
    lines = wording.cause_lines(advice, project) if advice else []
    if advice and advice.reasons:
        lines = [_("Why no plan fits:"), *(f"  - {line}" for line in lines)]
    if advice and advice.remedies:
        lines += [
            _("Remedies, each tried out:"),
            *(f"  - {wording.remedy_text(each)}" for each in advice.remedies),
        ]
    return lines


def _reason_json(reason: Reason) -> dict[str, Any]:
    model, whole = reason.model, reason.full_proof or reason
    limit = "workshop" if reason.kind == "workshop" else "window"
    if reason.stretches:
        limit = model.limits[reason.stretches[0].limit].name
    return {
        "text": wording.reason_text(reason),
        "kind": reason.kind,
        "limit": limit,
        **_dates(model.date_of(reason.first), model.date_of(reason.last)),
        "trains": [train.name for train in reason.trains],
        "needed": reason.needed,
        "allowed": reason.allowed,
        "proof": {
            "limits": [_stretch_json(model, each) for each in whole.stretches],
            "trains": [train.name for train in whole.trains],
        },
    }


def _stretch_json(model: Model, days: LimitDays) -> dict[str, Any]:
    limit = model.limits[days.limit]
    workshop = {"workshop": limit.workshop} if limit.workshop else {}
    return {"limit": limit.name, **_dates(model.date_of(days.first), model.date_of(days.last)), **workshop}


def _shortfall_json(shortfall: Shortfall, project: Project) -> dict[str, Any]:
    return {
        "text": wording.shortfall_text(shortfall, project),
        "limit": shortfall.limit.name,
        "workshop": shortfall.workshop,
        **_dates(shortfall.first, shortfall.last),
        "more": shortfall.more,
    }


def _remedy_json(remedy: Proposal) -> dict[str, Any]:
    evaluation = remedy.evaluation
    return {
        "text": wording.remedy_text(remedy),
        "changes": [_change_json(change, evaluation.model.project) for change in remedy.changes],
        "feasible": evaluation.feasible,
        "mileage_loss_km": evaluation.mileage_loss_km,
        "unused_km": evaluation.unused_km,
        "deliveries": {each.train: each.delivery.isoformat() for each in evaluation.deliveries},
        "workshops": {each.train: each.workshop for each in evaluation.deliveries if each.workshop},
    }


def _change_json(change: ProposedChange, project: Project) -> dict[str, Any]:
    """Only the keys that its kind has."""
    limit, value = change.limit, change.value
    optional = {
        "limit": limit and limit.name,
        "workshop": change.workshop,
        **_dates(change.first, change.last),
        "period": change.period,
        "by": change.by,
        "value": value if value is None or isinstance(value, int) else float(value),
        "trains": [train.name for train in change.trains],
    }
    given = {key: each for key, each in optional.items() if each}
    return {"text": wording.changes_text([change], project), "kind": change.kind, **given}


def _dates(first: date | None, last: date | None) -> dict[str, str]:
    return {"from": day_text(first), "to": day_text(last)}
