# Rebuilds reference-prime: mortgagelab run config/reference-prime.yaml --target reference-prime
# The estimation's own settings are under reference_prime in default.yaml.
name: rebuilt-prime
tape:
  files: [../data/loans/freddie/sample_*.parquet]
macro:
  dir: ../data/macro
model: reference-prime  # only for its factors.json: the market rate and the judicial states
