# The demo, made small, for cluster/check_slurm.sh.
demo: {loans: 4000}
simulation: {paths: 256}
cross_check: {max_rows: 30000}
papers: []
scenarios: []
