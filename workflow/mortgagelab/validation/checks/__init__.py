"""Checks of whether a run's results can be believed. `findings.CHECKS` lists them."""
