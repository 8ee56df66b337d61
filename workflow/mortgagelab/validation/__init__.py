"""Backtests of fitted models."""
