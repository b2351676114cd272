"""A class’s data as a whole: blunders to look at, and what the teams’ results say together."""
