"""What a formula does to its inputs' uncertainties: budget, extremes and Monte Carlo."""
