# The run behind results/replication/. `mortgagelab replicate --data DIR` looks for ../data/ in DIR.
name: replication-real
tape:
  files: [../data/loans/dcr.csv]
macro:
  dir: [../data/macro, ../data/macro-alternatives]  # the second has Freddie Mac's price index
as_of: 2006-12
economy:
  model: stein  # the paper's own
simulation:
  parameter_uncertainty: false  # the paper takes its coefficients as known
backtest:
  split: 2008-03
papers: [donchev, ekhaus, rajaratnam, kabai, stein]
ekhaus:
  own_pool: {include: false}
kabai:
  behaviour: {min_band_defaults: 1}  # the paper takes each band's own frequency
  replay:
    files: [../data/loans/freddie/florida_2000_2010.parquet]
