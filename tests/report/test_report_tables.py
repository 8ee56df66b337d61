import gzip

import numpy as np
import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.report.tables import format_table


def test_a_value_that_rounds_to_zero_has_no_sign():
    table = pd.DataFrame({"npv": [-1e-9, -5.0], "rmse": [-1e-9, -0.001]})
    cells = format_table(table, {"npv": ",.0f", "rmse": ".2%"})
    assert cells.to_dict("list") == {"NPV": ["0", "-5"], "RMSE": ["0.00%", "-0.10%"]}


def test_every_kind_of_column_is_written_as_pandas_writes_it(tmp_path, monkeypatch):
    monkeypatch.setattr("mortgagelab.files.writing._ROWS_AT_ONCE", 3)
    texts = ["a,b", 'say "x"', "two\nlines", "", None, "é", '""']
    table = pd.DataFrame(
        {
            "text, too": texts,
            "category": pd.Categorical(texts),
            "mixed": [1, 2.5, "x", None, True, np.nan, (1, 2)],
            "flag": np.arange(7) > 2,
            "count": pd.array([1, None, 3, 4, 5, 6, 7], "Int64"),
            "single": np.linspace(0, 1, 7, dtype=np.float32),
            "date": pd.to_datetime(["2020-01-01"] * 6 + [None]),
        }
    )
    for part in (table, *(table[[name]] for name in table)):
        write_csv(part[:4], tmp_path / "ours.csv")
        write_csv(part[4:], tmp_path / "ours.csv", append=True)
        assert (tmp_path / "ours.csv").read_text("utf-8") == part.to_csv(index=False)
    write_csv(table, tmp_path / "ours.csv.gz")
    assert gzip.decompress((tmp_path / "ours.csv.gz").read_bytes()).decode() == table.to_csv(
        index=False
    )


def test_numbers_are_written_as_pandas_writes_them(tmp_path):
    random = np.random.default_rng(1)
    values = random.normal(size=4000) * 10.0 ** random.integers(-20, 20, 4000)
    edges = [0, -0.0, np.nan, np.inf, -np.inf, 1e-4, 1e9, 999_999_999, 1e16, 5e-324]
    values = np.concatenate([values, values.round(), values.round(2), edges])
    table = pd.DataFrame({"x": values, "whole": 1, "unknown": np.nan})
    for part in (table, table[["x"]], table.head(0)):
        write_csv(part, tmp_path / "ours.csv")
        assert (tmp_path / "ours.csv").read_text() == part.to_csv(index=False)
