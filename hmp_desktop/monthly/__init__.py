"""The month's work in steps: take in the report, re-plan with few changes, and list what changed. It knows no Qt."""
