"""Ekhaus's study."""
