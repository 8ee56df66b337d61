# Every setting, with its default. Your own file needs only those that differ.
# Relative paths start from your file's folder. Rates and ratios are fractions; time is in months.

name: demo              # results go to <results_dir>/<name>/; with a tape, your file's name
results_dir: null       # null is results/ in the current folder; --out sets it too

tape:
  format: auto          # auto | freddie | dcr
  files: []             # paths or patterns such as loans/*.txt; none runs the synthetic demo
  columns: {}           # only where a table's headers are not recognised
  # What counts as default, where a tape reports delinquency:
  #   foreclosure   a foreclosure, dated to when the loan became 120 days late (Stein et al.)
  #   90-days, 180-days   first that late; a loan that recovers is a default with no loss
  #   disposition   the sale or write-off that ends the loan
  default_definition: foreclosure

macro:
  dir: null             # the publishers' files, recognised by content
  max_carry_months: 24  # how long a national series may be held at its last value

model: fit              # fit | reference-prime | reference-subprime | path to another run's models/
as_of: latest           # latest | a month such as 2007-12 | origination (each loan from its own
                        # start in the scenario `history`; the rest starts from latest)

factors:
  # States that foreclose through the courts. Guides differ on DC, HI, MD, NE and SD.
  judicial_states: [CT, DE, FL, HI, IA, IL, IN, KS, KY, LA, ME, ND, NJ, NM, NY, OH, OK, PA, SC, VT, WI]

fit:
  until: latest         # the last month of the tape that the hazard and severity models see

binning:
  bins: 20              # equal-count bins per factor
  span: 0.5             # share of the bins in each local regression of the smoother

hazards:
  specification: auto   # prime | subprime | auto, which is subprime below a mean FICO of 680
  default_factors: null # a list of factors replaces the specification's; see docs/methods.md
  prepay_factors: null
  curves: []            # factors that enter through their univariate curve, not linearly
  ties: efron           # efron | breslow
  max_missing: 0.25     # a factor that more than this share of rows lack is left out

cross_check:
  max_rows: 150000      # lifelines refits whole loans up to this many rows

bands:
  width: 0.1
  count: 20             # the last band also holds every higher LTV
  ltv: combined_ltv     # combined_ltv (with junior liens, where known) | updated_ltv
  confidence: 0.95

severity:
  factors: null         # a list of factors replaces the specification's; [] fits the Beta alone
  upper: 2.0            # the Beta's upper end, as a share of the balance at default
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
multipliers: []

seasoning:
  by_status: true       # scale the first year's hazards by how late a loan is
  mid_course: true      # scale default, prepayment and severity to the tape's recent record
  window_months: 60     # how far back that record goes

economy:
  fit_from: 1982-01
  exclude_years: [2020, 2021]  # the pandemic would dominate the unemployment equations

backtest:
  split: auto           # last month of the out-of-time fit; auto is when half the defaults are in
  horizon_months: 36    # how far each cohort is followed
  cohort_every_months: 6

simulation:
  paths: 10000
  horizon_months: 360
  seed: 1
  shards: 2             # separate jobs; results do not depend on their number
  frailty: 0.0          # correlation of default times beyond the economy, one draw per path

risk:
  levels: [0.95, 0.99, 0.999]  # of value at risk and expected shortfall

demo:
  loans: 20000
  seed: 1

papers: [stein, donchev, ekhaus, rajaratnam, kabai]  # the studies to regenerate; [] skips them
