"""Economic series, their models and simulated paths."""
