"""Tranches and waterfalls."""
