"""The one kind of uncertain number that every result is."""
