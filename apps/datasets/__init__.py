"""Sheets: who they belong to, what is entered on them, its history, and the class dataset."""
