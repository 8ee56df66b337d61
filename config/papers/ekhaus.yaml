# The defaults of this paper's study, which your own file may override as it does default.yaml.
# docs/replication/ekhaus.md explains them.

ekhaus:
  iterations: 1000
  seed: 1
  loans: 10000
  horizon_months: 60
  interim_months: 30    # the earlier date of table 1
  term_months: 360
  beta: 0.004           # the yearly hazard is beta * LTV / (1 - LTV)
  categories: [0.93, 0.96, 0.99]  # each pool's lowest LTV; tables 2 to 6 use the first
  highest_ltv: 0.999
  rate_line: {low_ltv: 0.93, low_rate: 0.05, high_rate: 0.10}  # high_rate is at highest_ltv
  truncation_months: 240
  # Assistance starts when the share of loans not lost to default has fallen to a threshold.
  thresholds: [0.40, 0.45, 0.50, 0.55, 0.60, 0.63, 0.65, 0.70, 0.75, 0.80, 0.85, 0.90, 0.95]
  claimed_threshold: 0.63
  budget: 0.04          # as a share of the pool's balance; null is no limit
  tight_budgets: [0.01, 0.02]  # also tried in the test of the claimed threshold
  assistance:
    max_infusions: 6    # per loan
    payments_per_infusion: 3
    probability_at_mean: 0.65  # the probabilistic policy's z
  example_ltv: 0.97     # of figures 4 and 7
  contagion: {loans: 1000, alpha: 0.5}  # of figure 7; alpha is per year
  stated:               # the paper's text
    house_value: 150000
    balance: null       # null is LTV times house_value
    ltv_width: null     # null is uniform up to highest_ltv; a width is cut off there
    timing:
      quiet_months: 0   # no loan defaults in these first months
      whole_months: false  # round waits down; a loan that then defaults again at once is lost
      lag_months: 0     # n tests the threshold at the end of month m - n; 0 at each default
  implied:              # inferred from the paper's tables
    house_value: 150000
    balance: 165000
    ltv_width: 0.125
    timing: {quiet_months: 4, whole_months: true, lag_months: 2}
  own_pool:             # the same policies on this run's pool, under its fitted hazards
    include: true       # false makes the study independent of the tape
    wait_for: [0.0, 0.1, 0.2, 0.37, 0.5, 0.75]  # shares of its expected defaults to let pass
    redefault_multiplier: 1.0  # on the default hazard of a loan that has been helped
    iterations: 200
    max_loans: 10000    # a larger pool is sampled
