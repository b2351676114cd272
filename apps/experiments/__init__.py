"""Worksheets and their versions, the library, and assignments."""
