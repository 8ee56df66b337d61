"""Checks of whether a run's results can be believed. To add one, list it in `alarms.CHECKS`."""
