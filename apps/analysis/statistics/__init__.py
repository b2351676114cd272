"""Repeated readings, columns and comparisons."""
