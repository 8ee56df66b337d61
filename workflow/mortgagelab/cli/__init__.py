"""The `mortgagelab` command."""
