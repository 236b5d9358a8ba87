"""Split conformal prediction: intervals and sets that cover at a promised rate, and a check of that rate."""
