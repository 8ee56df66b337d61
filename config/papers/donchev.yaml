# The defaults of this paper's study, which your own file may override as it does default.yaml.
# docs/replication/donchev.md explains them.

donchev:
  paths: 5000
  seed: 1
  coefficients: {dti: 2.792984442, unemployment: 37.66940855, rate: 60.52762111}    # table 5.2
  appendix_coefficients: {dti: 2.8063, unemployment: 53.4781, rate: 71.4132}        # table A3
  baseline:             # the paper's is private; ours is constant in loan age
    yearly: null        # its increment in a year; null calibrates it to mean_loss
    mean_loss: 0.000422 # of the pool in a year of the standard scenario (table 5.4)
  rate:                 # the CIR process, per month
    start: 0.015
    speed: 0.014849660801059
    mean: 0.033987279169537
    volatility: 0.010397560084086
  unemployment:         # its relative change in a month is normal
    start: 0.048
    volatility: 0.0403353
    drifts: {standard: 0.00192985, base: 0.0335, stress: 0.0405}  # a new name adds a scenario
  recovery:
    mean: 0.8959
    sd: 0.1919
    stated_alpha: 1.7185  # the printed Beta, which does not have those moments
    stated_beta: 0.4537
  declines: [0, 0.1, 0.2, 0.3]  # in market value; each lowers the mean recovery by that share
  featured_decline: 0.2 # the one in the figures
  horizons: [12, 24, 36]
  pool: {loans: 10499, dti: 0.297, age: 6}  # Storm 2007-I
  deal:
    excess_spread: 0.005  # a year
    notes:              # sizes are shares of the pool; rank 1 loses last, and equal ranks share
      - {name: A1, size: 0.1, rank: 1}
      - {name: A2, size: 0.17, rank: 1}
      - {name: A3, size: 0.69, rank: 1}
      - {name: B, size: 0.02, rank: 2}
      - {name: C, size: 0.012, rank: 3}
      - {name: D, size: 0.008, rank: 4}
      - {name: E, size: 0.01, rank: 5}  # funds the reserve, and loses what is drawn from it
  example:              # the single loan of section 5.1
    dti: 0.3
    age: 37
    defaulted_by_now: 0.01071       # its lifetime distribution at that age
    defaulted_in_a_year: 0.01603    # and twelve months later
    paths: 1000
  # Stands in for Euribor in the fit to a tape: the first of these that macro.dir has
  rate_series: [treasury_3m, treasury_6m, treasury_1y, treasury_10y]
  bias:                 # synthetic tapes with known coefficients
    tapes: 20
    loans: 6000         # in each, originated evenly over the months
    months: 77          # the span of the paper's database
    default_hazard: 0.002   # the monthly mean; about four times his, so that small tapes suffice
    prepay_hazard: 0.0095   # monthly; two thirds of the loans survive, as in his database
    dti_sd: 0.09        # around the pool's DTI
