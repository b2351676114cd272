"""Assigning experiments, and their settings and handouts."""
