"""The rows of a project as they were entered, and the edits that change them."""
