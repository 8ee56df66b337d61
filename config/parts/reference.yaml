# How `--target reference-prime` rebuilds that model; see docs/reference/prime.md.
reference_prime:
  observed_until: 2022-06   # the last month that the worst delinquencies cover
  payments_behind: 6        # default is ever being this late
  factors: [updated_ltv, junior_ltv, price_trend, fico, dti, premium_at_origination,
            unemployment_change, term, judicial, investor, cash_out, rate_refinance, forbearance]
  loans_per_outcome: 2500   # sampled from each vintage's defaults, and from its other loans
  seed: 1
  ramp_months: 18           # the default baseline rises for this long, then stays level
  prepayment:               # assumed
    cpr_by_premium_change: {-0.01: 0.07, 0: 0.12, 0.005: 0.18, 0.01: 0.28, 0.015: 0.36, 0.025: 0.40}
    premium_at_origination: 40  # on the log hazard
    multiple_by_ltv: {0.8: 1, 1.1: 0.45}
    balance_elasticity: 0.35
    typical_balance: 170000
    burnout_multiple: 0.75
    ramp_months: 8
  severity:                 # assumed
    cure_share: 0.37        # of loans 180 days late, those that end without a loss
    mean: 0.45              # of the others, before insurance, at the typical LTV
    sd: 0.28
    typical_ltv: 0.9        # at liquidation
    ltv_slope: 1.5          # on the normal score
    sigma: 0.9
