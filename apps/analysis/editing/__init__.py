"""Editing a worksheet by its keys: reading and writing them, renaming, and what students may add."""
