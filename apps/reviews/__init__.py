"""Marks and comments."""
