risk:
  levels: [0.95, 0.99, 0.999]  # of value at risk and expected shortfall
  # The highest expected loss of each rating, best first: Moody's idealised ten-year losses, from
  # table 4 of Stein et al. (2011). Your list replaces this one.
  ratings:
    - {name: Aaa, expected_loss: 0.000055}
    - {name: Aa1, expected_loss: 0.00055}
    - {name: Aa2, expected_loss: 0.0011}
    - {name: Aa3, expected_loss: 0.0022}
    - {name: A1, expected_loss: 0.00385}
    - {name: A2, expected_loss: 0.0066}
    - {name: A3, expected_loss: 0.0099}
    - {name: Baa1, expected_loss: 0.0143}
    - {name: Baa2, expected_loss: 0.0198}
    - {name: Baa3, expected_loss: 0.03355}
    - {name: Ba1, expected_loss: 0.0517}
    - {name: Ba2, expected_loss: 0.07425}
    - {name: Ba3, expected_loss: 0.09713}
  default_probabilities: [0.001, 0.005, 0.01, 0.05]  # targets for tranching by PD
  tranches:             # slices to measure, as shares of the pool's balance
    - {name: senior, attachment: 0.15, detachment: 1.0}
    - {name: upper mezzanine, attachment: 0.07, detachment: 0.15}
    - {name: lower mezzanine, attachment: 0.03, detachment: 0.07}
    - {name: first loss, attachment: 0.0, detachment: 0.03}
  contributions:        # each loan's part of the tail
    level: 0.995
    window: 0.02        # share of the paths on each side of the VaR that is averaged
    loans_removed: 100  # in the test of which loans to sell or hedge
  sensitivity:
    bins: 12
    sparse_below: 100   # a bin with fewer paths or loans is hatched

backtest:
  split: auto           # last month of the out-of-time fit; auto is fit.until if that is set,
                        # and otherwise when half the defaults are in
  horizon_months: 36    # how far each cohort is followed
  cohort_every_months: 6
  segments:             # cohorts are also followed by product and by loan size
    ltv: [0.7, 0.8]     # cuts of the original LTV
    fico: [620, 680, 740]
    states: 4           # this many of the largest
  bins: 10              # equal-count bins for calibration and population stability
  sub_periods: 3        # the hazards are refitted in this many periods of equally many events
