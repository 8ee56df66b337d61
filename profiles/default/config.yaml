# Snakemake applies this profile to every run of the workflow.
rerun-incomplete: true
# A killed run would leave Snakemake's lock files behind, so the workflow takes a lock that the
# operating system releases instead (mortgagelab/launcher/lock.py).
nolock: true
scheduler: greedy

# Memory in MB and time in minutes grow with a job's input, and double with each retry. They are
# what a cluster is asked for, and hold back no local run. Threads are declared in the rules.
default-resources:
  mem_mb: 2 ** (attempt - 1) * int(min(2000 + 10 * input.size_mb, 8000))
  runtime: 2 ** (attempt - 1) * int(min(60 + input.size_mb / 10, 360))
set-resources:
  # These read the panel, which Parquet packs tightly.
  compute_factors: &panel
    mem_mb: 2 ** (attempt - 1) * int(min(2000 + 50 * input.size_mb, 16000))
  bin_factors: *panel
  check_factors: *panel
  compare_record: *panel
  cross_check: *panel
  describe_loans: *panel
  estimate_bands: *panel
  fit_hazards: *panel
  fit_severity: *panel
  measure_track_record: *panel
  run_backtests: *panel
  select_pool: *panel
  # These hold every loan of the pool by month or by path.
  simulate_shard: &pool
    mem_mb: 2 ** (attempt - 1) * int(min(2000 + 200 * input.size_mb, 32000))
    runtime: 2 ** (attempt - 1) * 240
  attribute_losses: *pool
  discount_losses: *pool
  run_deal: *pool
  run_scenario: *pool
  summarise_portfolio: *pool
  # Its size is a setting, which its input does not show.
  generate_demo:
    mem_mb: 2 ** (attempt - 1) * 4000
