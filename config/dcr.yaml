# The real panel of Deep Credit Risk, simulated from the end of the boom.
name: dcr
tape:
  files: [../data/loans/dcr.csv]
macro:
  dir: ../data/macro
as_of: 2006-12
backtest:
  split: 2008-03
