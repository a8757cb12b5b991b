import threading

from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.project import edits
from hmp_desktop.solver.search import Result
from tests.cases import day, project, train


def move(document, to, merge=None):
    changes = {document.project.fleet[0].id: {"delivery_date": day(to)}}
    return document.edit(edits.set_cells(document.project, "fleet", changes), "move", merge)


def test_an_edit_is_one_step_and_no_change_is_none(context):
    document = context.document
    document.open(start := project(train(on=20)))
    assert move(document, 21) and not move(document, 21)
    assert (document.undo_stack.count(), document.unsaved, document.evaluation.unused_km) == (1, True, 4000)
    document.undo_stack.undo()
    assert document.project is start and not document.unsaved


def test_key_repeats_merge_and_vanish_if_they_cancel_out(context):
    document = context.document
    document.open(project(train(on=20)))
    for to in (21, 22):
        move(document, to, merge="nudge")
    assert document.undo_stack.count() == 1
    move(document, 20, merge="nudge")
    assert document.undo_stack.count() == 0


def test_a_bound_outlives_a_drag_but_not_a_change_of_limits(context):
    document = context.document
    document.open(project(train(on=20)))
    document.set_result(result := Result(evaluate(document.model), lower_bound_km=0))
    move(document, 22)
    assert document.result is result
    document.edit(edits.set_settings(document.project, deliveries_per_day=1), "limit")
    assert document.result is None


def test_a_result_for_an_outdated_project_is_dropped(context, settle):
    context.document.open(project(train(on=20)))
    go, heard = threading.Event(), []
    context.jobs.start("", lambda on_progress, should_stop: go.wait(), heard.append)
    move(context.document, 21)
    context.jobs.start("", lambda on_progress, should_stop: "fresh", heard.append)
    go.set()
    settle(context)
    assert heard == ["fresh"]


def test_a_locking_job_bars_edits_until_it_ends(context, settle):
    context.document.open(project(train(on=20)))
    go = threading.Event()
    context.jobs.start("", lambda on_progress, should_stop: go.wait(), lambda _: move(context.document, 23), locks=True)
    assert not move(context.document, 21)
    go.set()
    settle(context)
    assert context.document.project.fleet[0].delivery_date == day(23)
