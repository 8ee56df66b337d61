economy:
  fit_from: 1982-01
  exclude_years: [2020, 2021]   # left out of the unemployment equations, which they would dominate
  rate_shift: 0.1               # the short rate is two CIR factors less this; 0 is the paper's model
  slowest_reversion: 0.1        # least speed a year at which rates and unemployment revert
  regional_loading_sd: 0.5      # prior spread, about 1, of a region's response to its parent's prices
  regional_half_life_years: 15  # of a simulated gap between a region's prices and its parent's
  unemployment_threshold: 0.002 # quarterly rises above this have momentum of their own
  unemployment_band: [0.04, 0.2]  # national unemployment outside this is pulled back,
  unemployment_band_pull: 0.25    # by this share of the distance each quarter
  unemployment_follows_prices: true  # false leaves rates as their only link, as in the paper

# history, a name from stresses, or a CSV file: your own or the Federal Reserve's (docs/economy.md)
scenarios: [history, baseline, severe]

# Each series is a list of [months after as_of, value], joined by straight lines. The model of the
# economy, with no shocks, supplies the other series and the later months. Add your own by name.
stresses:
  baseline: {}
  adverse:              # a recession of the size of 1990-92, with a moderate fall in prices
    price_change: [[24, -0.1], [36, -0.1]]
    unemployment_change: [[18, 0.025], [30, 0.025]]
  severe:               # unemployment as in 2007-11, and a deeper fall in prices
    price_change: [[12, -0.12], [30, -0.25], [48, -0.25]]
    unemployment_change: [[24, 0.055], [36, 0.05]]
    treasury_10y_change: [[18, -0.015], [48, -0.015]]
  rates-up:
    treasury_3m_change: [[12, 0.03], [60, 0.03]]
    treasury_10y_change: [[12, 0.03], [60, 0.03]]
  rates-down:
    treasury_3m_change: [[12, -0.02], [60, -0.02]]
    treasury_10y_change: [[12, -0.02], [60, -0.02]]
