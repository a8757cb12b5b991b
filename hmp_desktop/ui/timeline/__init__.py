"""The timeline in the centre of the window, and its commands."""

from functools import partial
from typing import cast

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu

from hmp_desktop.base.text import _
from hmp_desktop.document.document import Place
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.timeline.commands import TimelineCommands
from hmp_desktop.ui.timeline.event_commands import EventCommands
from hmp_desktop.ui.timeline.pane import TimelinePane
from hmp_desktop.ui.timeline.scene import Scene
from hmp_desktop.ui.timeline.viewport import ZOOM_STEP


def install(context: AppContext) -> None:
    scene = Scene(context.document, context.outlooks, context.window)
    commands = TimelineCommands(context, scene)
    events = EventCommands(context, scene, commands)
    _add_train_commands(context, commands)
    _add_event_commands(context, events)
    _add_view_commands(context, scene)
    pane = TimelinePane(context, scene, commands, events)
    context.areas.add("centre", "timeline", _("Timeline"), pane)
    context.actions.add("legend", "view/timeline", _("&Legend"), pane.controls.legend.showMenu, needs="project")


def _add_train_commands(context: AppContext, commands: TimelineCommands) -> None:
    document, add = context.document, context.actions.add

    def pane() -> TimelinePane:
        return cast(TimelinePane, context.areas.part("timeline"))

    def any_planned() -> bool:
        return any(map(document.evaluation.option, document.selection))

    def one_planned() -> bool:
        return len(document.selection) == 1 and any_planned()

    def show_in_fleet() -> None:
        document.reveal(Place("fleet", min(document.selected_trains), "delivery_date"))

    add(
        "pin",
        "plan/trains",
        _("&Pin or Unpin"),
        commands.toggle_pins,
        shortcuts=["Ctrl+L"],
        icon="pin",
        when=any_planned,
    )
    # These keys are named after a tab, not bound: they work in the timeline, and the tables keep them for themselves.
    add("set-date", "plan/trains", _("Set Delivery &Date…") + "\tF2", commands.ask_for_date, when=one_planned)
    add(
        "send-to-workshop",
        "plan/trains",
        _("Send to Another Workshop…"),
        lambda: pane().open_workshop_menu(),
        shortcuts=["Ctrl+M"],
        when=lambda: one_planned() and len(document.model.terms.workshops.names) > 1,
    )
    add(
        "keep-in-service",
        "plan/trains",
        _("Keep in Service From … To …"),
        commands.keep_in_service,
        when=lambda: bool(document.selection),
    )
    nudges = (
        ("day-earlier", _("A Day Earlier") + "\t←", -1),
        ("day-later", _("A Day Later") + "\t→", 1),
        ("week-earlier", _("A Week Earlier") + "\tShift+←", -7),
        ("week-later", _("A Week Later") + "\tShift+→", 7),
    )
    menu = context.actions.add_menu("plan/trains", _("&Move Selected Trains"))
    for key, text, days in nudges:
        action = add(key, "plan/trains", text, partial(commands.nudge, days), when=any_planned)
        for holder in action.associatedObjects():
            if isinstance(holder, QMenu):
                holder.removeAction(action)
        menu.addAction(action)
    add(
        "show-in-fleet",
        "plan/trains",
        _("Show in &Fleet"),
        show_in_fleet,
        needs="project",
        when=lambda: len(document.selected_trains) == 1,
    )


def _add_event_commands(context: AppContext, events: EventCommands) -> None:
    add = partial(context.actions.add, group="plan/events", when=lambda: bool(context.document.selection))
    add("back-later", text=_("Back later…"), run=events.back_later, when=events.can_be_late)
    add("out-of-service", text=_("Out of service…"), run=partial(events.add, "out of service"))
    add("lent", text=_("Lent…"), run=partial(events.add, "lent"))
    add("extra-work", text=_("Extra work…"), run=partial(events.add, "extra work"))


def _add_view_commands(context: AppContext, scene: Scene) -> None:
    add = partial(context.actions.add, needs="project")
    views = QActionGroup(context.window)
    titles = {"train": _("Timeline by Train"), "workshop": _("Timeline by Workshop"), "place": _("Timeline by Place")}
    for view, title in titles.items():
        possible = (lambda: scene.has_workshops) if view == "workshop" else None
        action = add(f"by-{view}", "view/timeline", title, partial(scene.arrange, view=view), when=possible)
        action.setCheckable(True)
        views.addAction(action)
    add("zoom-in", "view/zoom", _("Zoom In"), partial(scene.zoom, ZOOM_STEP), shortcuts=["Ctrl+]"], icon="zoom-in")
    add(
        "zoom-out",
        "view/zoom",
        _("Zoom Out"),
        partial(scene.zoom, 1 / ZOOM_STEP),
        shortcuts=["Ctrl+["],
        icon="zoom-out",
    )
    add(
        "zoom-selection",
        "view/zoom",
        _("Zoom to the Selection"),
        scene.fit_selection,
        when=lambda: bool(context.document.selection),
    )
    add("zoom-fit", "view/zoom", _("Fit the Plan"), scene.fit, shortcuts=["Ctrl+0"], icon="fit")
