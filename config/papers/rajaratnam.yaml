# The defaults of this paper's study, which your own file may override as it does default.yaml.
# docs/replication/rajaratnam.md explains them.

rajaratnam:
  iterations: 10000
  seed: 1
  # Printed in the paper
  balance: 1000
  tranches:               # senior first, as in deal.notes
    - {name: A, share: 0.5, coupon: pool}
    - {name: B, share: 0.3, coupon: pool}
    - {name: C, share: 0.2, coupon: pool}
  correlation: 0.15
  default_rate: 0.05
  risk_free_rate: 0.05
  coupon: 0.08
  reversion_speed: 0.28   # of the CIR short rate, a year
  confidence: 0.99        # of the test of equal means
  assumed:                # left out of the paper. "Chosen" means chosen to meet its mean prices
    default_months: 60         # chosen: each month's default probability is default_rate / this
    copula_default_months: 48  # chosen: the same, for table 3
    last_default_month: null   # no loan defaults after it; null for the whole term
    severity: 1.0
    long_run_rate: 0.08        # chosen: CIR's b
    initial_rate: 0.05
    volatility: 0.01           # chosen: CIR's sigma
    long_rate_years: 10
    term_months: 360
    first_month: 1             # of the calendar, for the seasons of prepayment
    psa_speed: null            # such as 150, in place of Richard and Roll's prepayments
    discounting: flat          # flat, at risk_free_rate | short_rate, along each path
  # A second fit of table 2, shown beside it and not scored. It changes some of `assumed`.
  front_loaded: {default_months: 18, last_default_month: 28, long_run_rate: 0.1}
  sensitivity_iterations: 2000
  sensitivity:            # each line is a case, and changes some of `assumed`
    - {default_months: 1}
    - {default_months: 12}
    - {default_months: 48}
    - {default_months: 360}
    - {default_months: 12, last_default_month: 12}
    - {severity: 0.4}
    - {long_run_rate: 0.05}
    - {long_run_rate: 0.10}
    - {initial_rate: 0.08}
    - {volatility: 0.05}
    - {volatility: 0.10}
    - {long_rate_years: 1}
    - {long_rate_years: 30}
    - {term_months: 180}
    - {first_month: 7}
    - {psa_speed: 100}
    - {discounting: short_rate}
