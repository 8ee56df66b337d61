# The small pool that `make lowest` runs under the oldest versions that pyproject.toml allows.
name: lowest
demo: {loans: 4000}
simulation: {paths: 200}
cross_check: {max_rows: 30000}
scenarios: [severe]
papers: []
