"""Ekhaus (2010): when to start helping the defaulting loans of a pool."""
