"""Aids to choosing factors."""
