"""The colours and labels that the writer uses, by which a reader tells them from the planner's own."""

HEADING_FILL = "1F4E7A"
OPTIONAL_HEADING_FILL = "DCE6F2"
OWN_HEADING_FILL = "E8E8E7"
ASSUMED_FILL = "FFF2CB"
UNREAD_FILL = "FAD4D3"
WHITE = "FFFFFF"
BLACK = "000000"

FILLS = frozenset((HEADING_FILL, OPTIONAL_HEADING_FILL, OWN_HEADING_FILL, ASSUMED_FILL, UNREAD_FILL, WHITE))
FONT_COLOURS = frozenset((WHITE, BLACK))

SIGNATURE = "HMP Desktop"
"""The author of every file, and the error title of every drop-down list and hint that the writer adds."""
