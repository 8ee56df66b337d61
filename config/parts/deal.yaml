deal:                     # notes on the simulated pool; docs/deals.md has the order of payments
  notes:                  # senior first. What their shares leave of the pool is overcollateral
    - {name: A, share: 0.90, coupon: 0.035}  # a fixed annual rate, or `pool` for the pool's own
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
