# The defaults of this paper's study, which your own file may override as it does default.yaml.
# docs/replication/kabai.md explains them.

kabai:
  loans:                # those that the bands, the backtest and the replay use
    states: []          # [] is every state; the paper uses [FL]
    first_vintage: 2000
    last_vintage: 2010
  behaviour:
    bands_file: null    # another run's bands/bands.csv, in place of this tape's bands
    min_defaults: 50    # with fewer after the filter, the whole tape stands in, with a notice
    min_band_defaults: 10    # a band with fewer is pooled with its neighbours
    lookback_months: fit     # of the price trend in pricing and replay: fit | months; 0 is no trend
    max_lookback_months: 36  # the grid search tries every month up to this
  backtest:
    months: 96          # how far each vintage is followed
    min_loans: 50       # a smaller vintage is left out
    houses: 1000        # simulated for each vintage
  prices:
    index: auto         # fmhpi (Freddie Mac's, as in the paper) | hpi (the run's) | auto prefers fmhpi
    region: FL          # of figures 12, 15 and 17
    until: 2012-12      # last month that is resampled and tested, as in the paper | latest
    mean_block_months: 120   # how long a path follows one metro's history, on average
    # A house's log price has variance a t + b t^2 around the index after t quarters. The paper
    # does not print its values, so these are assumed: 9% after a year and 26% after ten.
    dispersion_a: 0.002
    dispersion_b: -0.000008
  implied:              # the dispersion of the implied reading, chosen to come near figure 21
    dispersion_a: 0.000004
    dispersion_b: 0
  pricing:
    paths: 4000
    rate: 0.06          # assumed; the paper prints none
    term_months: 360
    foreclosure_cost: 0.26   # as a share of the debt
    starting_ltvs: [0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 1.0]
  replay:
    files: []           # origination files to replay on history; [] replays the tape's own loans
    months: 120
    min_loans: 50
    houses: 3000
