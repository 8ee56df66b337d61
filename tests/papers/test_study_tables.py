import pandas as pd

from mortgagelab.studies.tables import read_rows


def test_rows_from_several_batches_come_in_the_order_asked_for(tmp_path):
    pd.DataFrame({"loan_id": list("abcdefg")}).to_parquet(tmp_path / "pool.parquet")
    rows = read_rows(tmp_path / "pool.parquet", pd.Index([6, 0, 5]), batch_rows=2)
    assert rows.loan_id.to_dict() == {0: "g", 1: "a", 2: "f"}
