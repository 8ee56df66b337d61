reserves:               # CECL, IFRS 9 and Basel capital; see docs/reserves.md
  scenarios:            # names from stresses, or CSV files; the weights are examples, and add to 1
    - {scenario: baseline, weight: 0.6}
    - {scenario: adverse, weight: 0.3}
    - {scenario: severe, weight: 0.1}
  discount_rate: null   # a year; null is each loan's own rate, and 0 does not discount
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
