"""Rajaratnam (2009): the price of a CMO with Basel II default risk."""
