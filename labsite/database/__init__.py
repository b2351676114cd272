"""The database as a whole: its lock, its migrations and its tables."""
