"""What the planner meant by choosing a file."""

from typing import Literal

Purpose = Literal["any", "report", "plan", "update"]
"""A file that was dropped on the window may be any of the three."""
