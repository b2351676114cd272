"""Judging a student’s own answer, and keeping a result from them until it is revealed."""
