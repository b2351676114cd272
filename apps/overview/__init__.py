"""A course's front page: what is next for a student, and what waits for staff."""
