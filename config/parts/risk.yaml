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
