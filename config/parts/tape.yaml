tape:
  format: auto          # auto | freddie | fannie | dcr | table; see docs/tapes.md
  files: []             # paths, folders or patterns such as loans/*.txt; none runs the synthetic demo
  # What counts as default, where a tape reports delinquency:
  #   foreclosure   a foreclosure, dated to when the loan became 120 days late (Stein et al.)
  #   90-days, 180-days   first that late; a loan that recovers is a default with no loss
  #   disposition   the sale or write-off that ends the loan
  default_definition: foreclosure
  cure_months: 12       # a default by lateness alone is cured after this long without arrears
  anomaly_threshold: 5  # robust standard deviations beyond which a loan is flagged, and kept
  # The rest is needed only where a message asks for it. `mortgagelab check` shows what was read.
  encoding: auto        # of text that is not Unicode, such as cp1251; auto is Windows-1252
  decimal: auto         # auto | point | comma
  date_order: auto      # auto | mdy | dmy
  sheet: null           # a workbook's sheet; null is every sheet that holds loans
  columns: {}           # headers that are not recognised, as {fico: Bureau Score}; null ignores one
  codes: {}             # values that are not recognised, as {status: {0: default, 1: active}}
  units: {}             # as {rate: percent, term_months: years, original_balance: thousands}
  assume: {}            # for loans that lack a value, as {original_rate: 0.05, state: Utrecht}
  period_months: auto   # a panel's step: auto | 1 | 3 | 6 | 12
  snapshot_month: null  # the month of a table of current loans that has no date column
  observed_from: null   # for one row per loan: the month from which exits were recorded
