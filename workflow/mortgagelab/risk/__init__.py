"""Measures of a simulated loss distribution."""
