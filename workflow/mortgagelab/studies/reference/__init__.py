"""The prime reference model, from loans whose only known outcome is their worst delinquency."""
