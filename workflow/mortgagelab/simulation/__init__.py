"""Loan-level projection and Monte Carlo."""
