import numpy as np
import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.report.tables import format_table


def test_a_value_that_rounds_to_zero_has_no_sign():
    table = pd.DataFrame({"npv": [-1e-9, -5.0], "rmse": [-1e-9, -0.001]})
    cells = format_table(table, {"npv": ",.0f", "rmse": ".2%"})
    assert cells.to_dict("list") == {"NPV": ["0", "-5"], "RMSE": ["0.00%", "-0.10%"]}


def test_numbers_are_written_as_pandas_writes_them(tmp_path):
    random = np.random.default_rng(1)
    values = random.normal(size=4000) * 10.0 ** random.integers(-20, 20, 4000)
    edges = [0, -0.0, np.nan, np.inf, -np.inf, 1e-4, 1e9, 999_999_999, 1e16, 5e-324]
    values = np.concatenate([values, values.round(), values.round(2), edges])
    table = pd.DataFrame({"x": values, "whole": 1, "unknown": np.nan})
    for part in (table, table[["x"]], table.head(0)):
        write_csv(part, tmp_path / "ours.csv")
        assert (tmp_path / "ours.csv").read_text() == part.to_csv(index=False)
