"""Tasks for a course notebook, checked against computed answers."""
