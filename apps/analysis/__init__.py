"""The error analysis, in plain Python: nothing here imports Django or touches a database."""
