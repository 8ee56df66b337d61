# Every setting, with its default. Your own file needs only those that differ.
# Each paper's own settings are in papers/.
# Relative paths start from your file's folder. Rates and ratios are fractions; time is in months.

name: demo              # results go to <results_dir>/<name>/; with a tape, your file's name
results_dir: null       # null is results/ in the current folder; --out sets it too

tape:
  format: auto          # auto | freddie | fannie | dcr | table; see docs/reference/tapes.md
  files: []             # paths, folders or patterns such as loans/*.txt; none runs the synthetic demo
  # What counts as default, where a tape reports delinquency:
  #   foreclosure   a foreclosure, dated to when the loan became 120 days late (Stein et al.)
  #   90-days, 180-days   first that late; a loan that recovers is a default with no loss
  #   disposition   the sale or write-off that ends the loan
  default_definition: foreclosure
  forbearance_is_default: false  # whether payments missed in forbearance count towards a default
  deduct_make_whole: false  # whether an agency loan's loss is net of what its seller paid back
  cure_months: 12       # a default by lateness alone is cured after this long without arrears
  anomaly_threshold: 5  # robust standard deviations beyond which a loan is flagged, and kept
  shard_mb: 200         # a panel's files are read in jobs of at least this size; 0 is a job a file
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

macro:
  dir: null             # a folder or a list of them; docs/how-to/macro-data.md describes the files
  max_carry_months: 24  # how long a national series may be held at its last value
  house_prices: auto    # auto (FHFA's all-transactions index, if there is one) | fmhpi (Freddie Mac's)
                        # | purchase-only | case-shiller | expanded-data
  fed_prices: restated  # a Federal Reserve scenario's fall, on that index: restated | as-published
  # For tables of your own series:
  nation: null          # the region that stands for the whole country; a blank region always does
  rates: auto           # percent | fraction | auto, which stops where the values leave a doubt
  date_order: auto      # mdy | dmy, for a file whose dates can be read both ways
  download:             # for `mortgagelab fetch-macro`; a run never uses the network
    email: null         # or --email; sent only to email_hosts, which refuse requests without one
    email_hosts: [download.bls.gov]
    retries: 3
    wait_seconds: 1     # before the first retry; doubled for each further one
    timeout_seconds: 60
    max_megabytes: 500
    files:              # name: address; null leaves a file out
      hpi_at_us_and_census.csv: https://www.fhfa.gov/hpi/download/quarterly_datasets/hpi_at_us_and_census.csv
      hpi_at_state.csv: https://www.fhfa.gov/hpi/download/quarterly_datasets/hpi_at_state.csv
      hpi_at_metro.csv: https://www.fhfa.gov/hpi/download/quarterly_datasets/hpi_at_metro.csv
      fmhpi_master_file.csv: https://www.freddiemac.com/fmac-resources/research/docs/fmhpi_master_file.csv
      PMMS_history.csv: https://www.freddiemac.com/pmms/docs/PMMS_history.csv
      UNRATE.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=UNRATE
      H0SUBLPDHMSNQ.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=H0SUBLPDHMSNQ
      DRTSPM.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DRTSPM
      SUBLPDHMSENQ.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=SUBLPDHMSENQ
      SOFR30DAYAVG.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=SOFR30DAYAVG
      DGS3MO.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS3MO
      DGS6MO.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS6MO
      DGS1.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS1
      DGS2.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS2
      DGS3.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS3
      DGS5.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS5
      DGS7.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS7
      DGS10.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS10
      DGS30.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS30
      la.data.3.AllStatesS.txt: https://download.bls.gov/pub/time.series/la/la.data.3.AllStatesS
      la.data.60.Metro.txt: https://download.bls.gov/pub/time.series/la/la.data.60.Metro
      la.data.61.Division.txt: https://download.bls.gov/pub/time.series/la/la.data.61.Division
      la.area.txt: https://download.bls.gov/pub/time.series/la/la.area
    second_sources:     # tried if a file fails. An address that ends in #ID keeps only that series
      UNRATE.csv: https://download.bls.gov/pub/time.series/ln/ln.data.1.AllData#LNS14000000
      DGS10.csv: https://www.federalreserve.gov/datadownload/Output.aspx?rel=H15&series=bf17364827e38702b42a58cf8eaa3f78&filetype=csv&label=include&layout=seriescolumn&type=package

model: fit              # fit | reference-prime | reference-subprime | path to another run's models/
as_of: latest           # latest | a month such as 2007-12 | origination (each loan from its own
                        # start in the scenario `history`; the rest starts from latest)

simulation:
  paths: 10000
  horizon_months: 360
  seed: 1
  shards: 2             # separate jobs; results do not depend on their number
  frailty: 0.0          # correlation of default times beyond the economy
  frailty_drawn: once   # for each path | monthly, as Stein et al. write it
  parameter_uncertainty: true  # each path draws the estimation error of the loan models
  tail_paths: 2048      # extra, weighted paths that are aimed at the tail, rounded up to 64s
  tail_level: 0.999     # the level that they aim at and measure

# history, a name from stresses, or a CSV file: your own or the Federal Reserve's (docs/how-to/stress-test.md)
scenarios: [history, baseline, severe]

papers: [stein, donchev, ekhaus, rajaratnam, kabai]  # the studies to regenerate; [] skips them

factors:
  # States that foreclose through the courts. Guides differ on DC, HI, MD, NE and SD.
  judicial_states: [CT, DE, FL, HI, IA, IL, IN, KS, KY, LA, ME, ND, NJ, NM, NY, OH, OK, PA, SC, VT, WI]
  subprime_rate: constant  # the survey plus one spread | by_quarter, each quarter's median rate

fit:
  until: latest         # the last month of the tape that the hazard and severity models see

binning:
  bins: 20              # equal-count bins per factor
  span: 0.5             # share of the bins in each local regression of the smoother

hazards:
  specification: auto   # prime | subprime | auto, which is subprime below a mean FICO of 680
  # A list replaces the specification's factors. It may name any column of the tape, and a:b is an
  # interaction; see docs/how-to/own-factor.md.
  default_factors: null
  prepay_factors: null
  curves: []            # factors that enter through their univariate curve, not linearly
  choose_curves: true   # so do a specification's factors, where held-out loans favour it
  ties: efron           # efron | breslow
  max_missing: 0.25     # a factor that more than this share of rows lack is left out
  signs:                # the models that forecast are fitted under these; 0 frees a factor
    default: {updated_ltv: 1, junior_ltv: 1, combined_ltv: 1, scaled_cltv: 1, price_change: -1,
              price_trend: -1, unemployment: 1, unemployment_change: 1, payment_shock: 1}
    prepay: {updated_ltv: -1, junior_ltv: -1, combined_ltv: -1, scaled_cltv: -1, price_change: 1,
             price_trend: 1, unemployment: -1, unemployment_change: -1, incentive: 1,
             premium_change: 1, chances_passed: -1, near_low: 1}

cross_check:
  max_rows: 150000      # lifelines refits whole loans up to this many rows

bands:
  width: 0.1
  count: 20             # the last band also holds every higher LTV
  ltv: combined_ltv     # combined_ltv (with junior liens, where known) | updated_ltv
  confidence: 0.95

severity:
  factors: null         # a list of factors replaces the specification's; [] fits the Beta alone
  share_of: default_balance  # | original_balance, as in Stein et al.
  upper: 2.0            # the Beta's upper end, as a share of that balance
  assumed_mean: 0.45    # used, with a notice, only if the tape has too few final losses
  assumed_sd: 0.3

insurance:
  primary:              # for loans whose tape shows a coverage
    ends_at_ltv: 0.78   # balance over original value at which the policy ends
    ends_at_term_share: 0.5
    claim_costs: 0.1    # unpaid interest and costs, as a share of the balance
    rescission: 0.0     # probability that a claim is not paid
  pool:
    limit: 0.0          # most that the policy pays, as a share of the pool; 0 is no policy
    deductible: 0.0     # as a share of the pool
    loan_limit: 1.0     # most that it pays on one loan, as a share of the balance at default
    rescission: 0.0     # a claim also fails when the primary claim was rescinded

# Terms added by judgment, to the log hazard or the severity score. For example:
#   - {model: default, factor: low_documentation, coefficient: 0.4}
#   - {model: default, factor: unemployment, coefficient: 8, above: 0.10, below: 0.25}
expert_terms: []

# Multiples of the hazards and of severity, for the pool, a segment or single loans. For example:
#   - {default: 1.5, prepay: 0.5}
#   - {severity: 1.2, where: {state: [FL, NV], fico: {below: 620}}}
#   - {default: 3, where: {loan_id: ["A-1001"]}}
#   - {rescission: 0.3, where: {documentation: low}}   # the chance that an insurer does not pay
multipliers: []

seasoning:
  late_loans: roll      # roll, through 30, 60 and 90 days late | scale, by status, as in Stein et al.
  by_status: true       # scale the first year's hazards of the loans that are not rolled, by status
  mid_course: true      # scale default, prepayment and severity to the tape's recent record;
                        # by_status also takes each status's scale from that record
  window_months: 60     # how far back that record goes

economy:
  model: long-history           # booms and busts of 18 countries | stein, the paper's equations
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
  backtest_every_years: 2       # between the origins of the densities' backtest; 0 skips it
  long_history_workbook: null   # JSTdatasetR6.xlsx, only to rebuild the shipped estimates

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
  challenger: false     # also score gradient-boosted trees; needs mortgagelab[challenger]
  sub_periods: 3        # the hazards are refitted in this many periods of equally many events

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
  top_rating_stress: severe  # what loses under this stress has no top rating; null for no such rule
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

reserves:               # CECL, IFRS 9 and Basel capital; see docs/methods/reserves.md
  scenarios:            # names from stresses, or CSV files; the weights are examples, and add to 1
    - {scenario: baseline, weight: 0.6}
    - {scenario: adverse, weight: 0.3}
    - {scenario: severe, weight: 0.1}
  discount_rate: null   # a year; null is each loan's own rate, and 0 does not discount
  forecast_months: null # CECL follows the scenarios this long, then reverts; null never reverts
  reversion_months: 12  # the economy moves to its historical average over this long; 0 is at once
  history_years: 25     # the years before as_of that make that average
  staging:
    stage_2_payments: 1 # payments behind
    stage_3_payments: 3
    pd_ratio: 3.0       # stage 2 also when the 12-month PD is this multiple of what it would be
    pd_increase: 0.005  # in the economy of the loan's origination, and higher by this much
  capital:              # Basel's formula for residential mortgages
    correlation: 0.15
    level: 0.999
    pd_floor: 0.0005
    lgd_floor: 0.05
    scaling: 1.0        # Basel II had 1.06
  segments:             # results are also summed by stage, vintage, product and loan size
    ltv: [0.7, 0.8, 0.9]  # cuts of the original LTV
    fico: [620, 680, 740]
    states: 5           # this many of the largest
  sensitivities:        # each is moved down and up by this much; 0 leaves it out
    house_prices: 0.1   # of their level
    unemployment: 0.01
    interest_rates: 0.01
    prepayment: 0.25    # these three are shares of the models' own values
    default: 0.25
    severity: 0.1
    scenario_weight: 0.1  # moved to the best scenario, and to the worst
    loans: 2000         # a larger pool is measured on a sample of this many

deal:                     # notes on the simulated pool; docs/methods/deals.md has the order of payments
  notes:                  # senior first. What their shares leave of the pool is overcollateral
    - {name: A, share: 0.90, coupon: 0.035}  # a fixed annual rate, or `pool` for the pool's own;
                                             # with `floating: true`, a margin over the ARM index
    - {name: B, share: 0.05, coupon: pool}
    - {name: C, share: 0.03, coupon: pool}
    - {name: D, share: 0.015, coupon: pool}
    - {name: E, share: 0.005, coupon: pool}
  principal: sequential   # sequential | pro_rata
  servicing_fee: 0.0025   # a year, on the pool's balance
  excess_spread: true     # spare interest makes good losses and refills the reserve
  reserve: 0.0025         # cash set aside at the start, as a share of the pool
  loss_trigger: 0.02      # cumulative loss beyond which pay is sequential and spare interest
                          # repays the notes; null for none
  discount_rate: 0.04     # of prices: a year, compounded monthly

demo:
  loans: 20000
  seed: 1

# How `--target reference-prime` rebuilds that model; see docs/models/prime.md.
reference_prime:
  observed_until: 2022-06   # the last month that the worst delinquencies cover
  payments_behind: 6        # default is ever being this late
  factors: [updated_ltv, junior_ltv, price_trend, fico, dti, premium_at_origination,
            unemployment_change, term, judicial, investor, cash_out, rate_refinance, chances_passed,
            origin_unemployment, forbearance]
  knots:                    # a factor with knots has a slope between each two
    updated_ltv: [0, 0.6, 0.9, 1.3, 2]
    fico: [300, 680, 740, 850]
  prepay_factors: [incentive, "in_the_money:tight_credit", "in_the_money:updated_ltv",
                   "in_the_money:short_term", chances_passed, near_low, term_spread, harp, season,
                   relative_size, fico, updated_ltv, price_trend, premium_at_origination,
                   origin_unemployment, short_term, investor]
  prepay_knots:
    incentive: [-0.03, -0.01, -0.0025, 0.0025, 0.005, 0.01, 0.015, 0.025]
    chances_passed: [0, 1, 3, 8]
    near_low: [-0.0025, 0]
    relative_size: [9, 11.5, 12.2, 12.4]  # level beyond: the agencies buy no jumbo loans
    season: [1, 3, 7, 12]
    updated_ltv: [0.3, 0.8, 1.3]
    price_trend: [-0.15, 0, 0.12]
    premium_at_origination: [0, 0.015]
  loans_per_outcome: 2500   # sampled from each vintage's defaults, and from its other loans
  seed: 1
  ramp_months: 18           # the default baseline rises for this long, then stays level
  sources: null             # the further data; config/reference-prime.yaml names them
  prepayment:               # assumed, as the start of the estimate
    cpr_by_premium_change: {-0.01: 0.07, 0: 0.12, 0.005: 0.18, 0.01: 0.28, 0.015: 0.36, 0.025: 0.40}
    premium_at_origination: 40  # on the log hazard
    multiple_by_ltv: {0.8: 1, 1.1: 0.45}
    balance_elasticity: 0.35
    typical_balance: 170000
    burnout_multiple: 0.75
    ramp_months: 8
  severity:                 # assumed: a Beta that sums up the parts, for figure 12 of Stein et al.
    cure_share: 0.37        # of loans 180 days late, those that end without a loss
    mean: 0.45              # of the others, before insurance, at the typical LTV
    sd: 0.28
    typical_ltv: 0.9        # at liquidation
    ltv_slope: 1.5          # on the normal score
    sigma: 0.9
