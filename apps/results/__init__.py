"""Evaluated sheets, their reports, and submissions."""
