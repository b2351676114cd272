"""Formulas that can be read in two ways: finding them, and writing each reading out."""
