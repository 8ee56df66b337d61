# Rebuilds reference-subprime: mortgagelab run config/reference-subprime.yaml --target reference-subprime
name: rebuilt-subprime
tape:
  files: [../data/loans/dcr.csv]
macro:
  dir: ../data/macro
hazards:
  specification: subprime
