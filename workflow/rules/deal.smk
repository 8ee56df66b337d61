"""A deal on the simulated cash flows."""
