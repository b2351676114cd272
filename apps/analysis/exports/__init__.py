"""What a team can take away: its data, and a worksheet that gives the same numbers."""
