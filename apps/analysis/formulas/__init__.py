"""Formulas: parsed to a tree, checked for units, compiled to steps, and typeset."""
