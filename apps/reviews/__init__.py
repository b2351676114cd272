"""Marking: the queue, rubrics, comments, lateness, re-marks, and what each student ends up with."""
