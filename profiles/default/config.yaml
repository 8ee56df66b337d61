# Snakemake applies this profile to every run of the workflow.
rerun-incomplete: true
# A killed run would leave Snakemake's lock files behind, so the workflow takes a lock that the
# operating system releases instead (mortgagelab/launcher/lock.py).
nolock: true
scheduler: greedy
