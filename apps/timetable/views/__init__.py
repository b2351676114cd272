"""The timetable's pages, an experiment's dates, and calendar feeds."""
