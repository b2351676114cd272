"""Evaluated worksheets, reports and submissions."""
