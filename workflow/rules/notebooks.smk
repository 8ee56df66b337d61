# The notebooks, executed on this run's results.

NOTEBOOKS = []
