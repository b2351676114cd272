"""Exporting and anonymising a person, and deleting a course: what spans all the other apps."""
