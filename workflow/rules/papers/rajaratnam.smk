"""Rajaratnam's study."""
