"""Saving cells, their history, imports and photographs."""
