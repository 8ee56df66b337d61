"""Kabai's study."""
