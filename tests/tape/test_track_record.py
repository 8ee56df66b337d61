"""The record of a tape, against sums by hand and against lifelines."""

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter

from mortgagelab.tape.tables import Panel, read_table
from mortgagelab.validation.track_record import monthly_speeds, roll_rates, vintage_curves


def write_tape(folder, histories, months=1):
    """Each history maps periods to payments behind, "default" or "prepaid"."""
    rows = [
        {
            "loan_id": f"L{number:05d}",
            "period": (pd.Timestamp("2005-01") + pd.DateOffset(months=months * t)).date(),
            "months": months,
            "age": months * (t + 1),
            "balance": 100.0 * (number + 1),
            "delinquency": None if isinstance(status, str) else status,
            "defaulted": int(status == "default"),
            "prepaid": int(status == "prepaid"),
        }
        for number, history in enumerate(histories)
        for t, status in history.items()
    ]
    panel = pd.DataFrame(rows).astype({"delinquency": "Int16"})
    last = panel.drop_duplicates("loan_id", keep="last")
    loans = last[["loan_id"]].assign(
        origination=pd.Timestamp("2004-12").date(),
        last_period=last.period,
        outcome=np.where(last.defaulted, "default", "active"),
        default_balance=last.balance,
        loss=np.where(last.defaulted, 50.0, np.nan),
    )
    paths = folder / "panel.parquet", folder / "loans.parquet"
    panel.to_parquet(paths[0])
    loans.to_parquet(paths[1])
    return Panel(paths[0], batch_rows=997), read_table(paths[1])


@pytest.mark.parametrize("months", [1, 3])
def test_speeds_are_annualised_shares_of_the_balance(tmp_path, months):
    histories = [{0: 0, 1: "prepaid"}, {0: 0, 1: "default"}, {0: 0, 1: 0}, {0: 0, 1: 0}]
    table = monthly_speeds(*write_tape(tmp_path, histories, months))
    assert list(table.cpr) == pytest.approx([0, 1 - 0.9 ** (12 / months)])
    assert list(table.cdr) == pytest.approx([0, 1 - 0.8 ** (12 / months)])
    assert list(table.severity) == pytest.approx([np.nan, 0.25], nan_ok=True)


def test_rolls_cross_neither_gaps_nor_loans_nor_unknown_statuses(tmp_path):
    histories = [{0: 0, 1: 1, 2: 0, 3: "prepaid"}, {0: 1, 2: 2}, {3: 9, 4: "default"}]
    histories.append({0: 0, 1: None, 2: 3})
    table = roll_rates(write_tape(tmp_path, histories)[0]).set_index("status")
    assert table.observations.to_dict() == {"current": 2, "30 days": 1, "120+ days": 1}
    assert table.loc["current", ["30 days", "prepaid"]].tolist() == [0.5, 0.5]
    assert table.loc["30 days", "current"] == table.loc["120+ days", "defaulted"] == 1


def test_a_small_tape_with_no_delinquency_has_no_rolls_and_no_curves(tmp_path):
    panel, loans = write_tape(tmp_path, [{0: None, 1: "default"}])
    assert roll_rates(panel).empty
    assert vintage_curves(panel, loans).empty


def test_curves_and_rolls_of_a_tape_with_late_entry_and_censoring(tmp_path):
    random, count = np.random.default_rng(1), 1500
    entry = random.integers(0, 4, count)
    end = np.minimum(entry + random.geometric(0.15, count) - 1, 11)
    ending = random.choice(["default", "prepaid", "running"], count, p=[0.2, 0.6, 0.2])
    histories = [
        dict.fromkeys(range(a, b), 0) | {b: 0 if how == "running" else str(how)}
        for a, b, how in zip(entry.tolist(), end.tolist(), ending, strict=True)
    ]
    panel, loans = write_tape(tmp_path, histories)
    curves = vintage_curves(panel, loans)
    fitted = KaplanMeierFitter().fit(end + 1, ending != "running", entry=entry + 0.5)
    gone = curves.cumulative_default + curves.cumulative_prepay
    assert np.allclose(1 - gone, fitted.predict(curves.age.to_numpy()))
    assert curves.cumulative_default.iloc[-1] / gone.iloc[-1] == pytest.approx(0.25, abs=0.04)
    assert roll_rates(panel).observations.sum() == (end - entry).sum()
