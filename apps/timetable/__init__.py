"""Lab days, the dates that follow from them, and exceptions."""
