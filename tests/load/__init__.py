"""A simulated class on loopback, against real servers that these modules start and stop."""
