"""Vendor files to one loan table and one loan-period panel."""
