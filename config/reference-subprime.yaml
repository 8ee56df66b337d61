# Rebuilds reference-subprime: mortgagelab run config/reference-subprime.yaml --target reference-subprime
name: rebuilt-subprime
tape:
  files: [../data/loans/dcr.csv]
macro:
  dir: ../data/macro
hazards:
  specification: subprime
  # The subprime specification, less unemployment: on this panel its fitted sign is negative, which
  # would make a recession lower losses. Factors that the panel lacks or barely has are out too.
  default_factors: [updated_ltv, price_trend, price_change, premium_at_origination, premium_change,
                    fico, log_balance, investor]
  prepay_factors: [original_ltv, price_change, price_trend, premium_at_origination, premium_change,
                   unemployment_change, log_balance, burnout, investor]
