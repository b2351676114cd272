"""The queue, marking, a student's submitted report, and the gradebook."""
