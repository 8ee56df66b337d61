"""Donchev's study."""
