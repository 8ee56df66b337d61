"""Donchev (2009): an intensity model of default, and the losses of RMBS notes."""
