# The demo, made small, for cluster/check_slurm.sh.
demo: {loans: 4000}
simulation: {paths: 2048, shards: 4, tail_paths: 128}
economy: {backtest_every_years: 0}
cross_check: {max_rows: 30000}
papers: []
scenarios: []
