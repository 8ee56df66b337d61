import pandas as pd

from mortgagelab.report.tables import format_table


def test_a_value_that_rounds_to_zero_has_no_sign():
    table = pd.DataFrame({"npv": [-1e-9, -5.0], "rmse": [-1e-9, -0.001]})
    cells = format_table(table, {"npv": ",.0f", "rmse": ".2%"})
    assert cells.to_dict("list") == {"NPV": ["0", "-5"], "RMSE": ["0.00%", "-0.10%"]}
