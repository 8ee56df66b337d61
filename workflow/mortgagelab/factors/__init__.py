"""Risk factors, defined once for fitting, backtests and simulation."""
