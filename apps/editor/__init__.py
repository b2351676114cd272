"""The editor of experiments, of a team's own analyses and of its additions."""
