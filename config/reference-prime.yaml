# Rebuilds reference-prime: mortgagelab run config/reference-prime.yaml --target reference-prime
# The estimation's own settings are under reference_prime in default.yaml.
name: rebuilt-prime
tape:
  files: [../data/loans/freddie/sample_*.parquet]
macro:
  dir: [../data/macro, ../data/macro-2025]
model: reference-prime  # only for its factors.json: the market rate and the judicial states
reference_prime:
  sources:
    freddie_exits: ../data/exits/freddie_last_records.parquet
    fannie_exits:       # each file, and its loans' usual first payment
      - [../data/exits/fannie_2007Q4.parquet, 2007-12]
      - [../data/exits/fannie_2019Q4.parquet, 2019-12]
    fannie_exits_until: 2023-06
    vintage_outcomes: ../data/yardsticks/freddie_outcomes_by_vintage_2025-09.csv
    roll_counts: ../data/yardsticks/freddie_roll_rate_counts.parquet
    panels:
      - [../data/loans/fannie/Acquisition_2007Q3.txt, ../data/loans/fannie/Performance_2007Q3.txt]
      - [../data/books/fannie_2017Q1-part.csv.gz]
    seasoned_book: ../data/books/freddie_survivors_2025-09.parquet
    sales: ../data/loans/dcr.csv
    fannie_summary: ../data/yardsticks/fannie_stat_summary_2023-10.txt
    freddie_severity: ../data/yardsticks/freddie_severity_by_liquidation_year.csv
