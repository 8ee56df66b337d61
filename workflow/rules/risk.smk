"""Tranches and tail contributions."""

RISK_RESULTS = []
