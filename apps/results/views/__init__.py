"""The pages of an assignment: its measurements, its class dataset and its report."""
