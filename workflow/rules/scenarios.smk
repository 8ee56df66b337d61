"""The pool along given paths of the economy."""

SCENARIO_RESULTS = []
