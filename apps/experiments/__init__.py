"""Worksheets and their versions, the library, assignments and their handouts."""
