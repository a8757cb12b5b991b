"""The Outlook panel: whether there will be enough trains, and what each level of Caution would change."""

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.outlook.caution import CautionChoice
from hmp_desktop.ui.outlook.panel import OutlookPanel


def install(context: AppContext) -> None:
    context.areas.add("outlook", "outlook", _("Outlook"), OutlookPanel(context))
    CautionChoice(context)
