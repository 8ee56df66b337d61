"""Scenario files as people save them, and the Federal Reserve's prices on another index."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.errors import InputError
from mortgagelab.macro.history import REQUIRED, MacroHistory
from mortgagelab.macro.scenario_files import read_scenario
from mortgagelab.months import parse_month

FED = "Scenario Name,Date,Unemployment rate,3-month Treasury rate,10-year Treasury yield,"
FED += "Mortgage rate,House Price Index (Level)\n"


def read(folder, text, name="mine.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return read_scenario(str(folder / name), {})


def fed_table(name, prices):
    return FED + "".join(f"{name},{date},5,2,3,4,{price}\n" for date, price in prices.items())


def history_with(prices, regions=(), **settings):
    rows = [("hpi", "US", parse_month(month), price) for month, price in prices.items()]
    rows += [(series, "US", 400, 0.05) for series in REQUIRED if series != "hpi"]
    rows += [("hpi", region, 400, 100) for region in regions]
    table = pd.DataFrame(rows, columns=["series", "region", "month", "value"]).assign(name="")
    return MacroHistory(table, **settings)


@pytest.mark.parametrize(
    "text",
    [
        "Board's case\n\nMonth,State,House Price Change,Why\n24.0,Ohio,(0.125),mills\nDraft only\n",
        "sep=;\nquarter;region;price_change;unemployment\n8;oh;\u22120,125;n/a\n",
        "year\tregion\tHPI change (%)\n2\tOH\t-12.5\nyear\tregion\tHPI change (%)\n",
        "month,region,price_change\nmonths,,percent\n24,OH,-12.5\nTotal,,-12.5\n",
    ],
)
def test_ordinary_forms_give_the_same_point(tmp_path, text):
    scenario = read(tmp_path, text, "<b>{my} case (2).csv")
    assert [point[1:] for point in scenario.points] == [("price_change", "OH", 24, False, -0.125)]
    assert scenario.name == "b my case 2"


@pytest.mark.parametrize("date", ["Jun-31", "6/30/2031", "30.06.2031", "2031 Q2", "203106"])
def test_dates_in_any_form(tmp_path, date):
    (point,) = read(tmp_path, f"date,unemployment\n{date},0.1\n").points
    assert (point.month, point.dated) == (parse_month("2031-06"), True)


def test_a_workbook_and_a_users_own_region(tmp_path):
    table = {"month": 12, "region": ["GELDERLAND", "16974"], "price_change": -0.1}
    pd.DataFrame(table).to_excel(tmp_path / "mine.xlsx", index=False)
    history = history_with({"2000-01": 100}, ["Gelderland", "16984"])
    points = read_scenario(str(tmp_path / "mine.xlsx"), {}).points_for(history)
    assert [point.region for point in points] == ["Gelderland", "16984"]


def test_what_is_plausible_only_as_a_percentage_is_not_taken_as_a_fraction(tmp_path):
    for text in ("price_change\n24,3", "treasury_3m\n12,0.25"):
        with pytest.raises(InputError, match=r"Is that (3%, or 300%|0.25%, or 25%)\?"):
            read(tmp_path, f"month,{text}\n")
    points = read(tmp_path, "month,price_change\n24,300%\n360,3\n").points
    assert [point.value for point in points] == [3, 3]


def test_the_federal_reserves_fall_is_restated_by_the_last_crisis(tmp_path, caplog):
    past = {"2006 Q1": 200, "2011 Q4": 128, "2030 Q4": 300}  # a fall to 0.8 squared
    (tmp_path / "past.csv").write_text(fed_table("Actual", past))
    scenario = read(tmp_path, fed_table("Adverse", {"2031 Q1": 243, "2031 Q2": 330}))
    own = {"2000-01": 50, "2007-03": 100, "2012-06": 80, "2020-01": 150}

    def prices(history):
        return [p.value for p in scenario.points_for(history) if p.quantity == "price_index"]

    assert prices(history_with(own)) == pytest.approx([300, 270, 330])
    assert "fall of 19.0% in the Federal Reserve's price index is restated as 10.0%" in caplog.text
    history_with(own, fed_prices="as-published").save(tmp_path / "history.parquet")
    assert prices(MacroHistory.load(tmp_path / "history.parquet")) == [300, 243, 330]
    assert prices(history_with({"2015-01": 100, "2020-01": 150})) == [300, 243, 330]
    assert "no fall in common" in caplog.text


def test_a_federal_reserve_file_runs_without_its_historic_table(tmp_path, caplog):
    adverse = fed_table("Adverse", {"2031 Q1": 180, "2031 Q2": 162})
    first = read(tmp_path, adverse).points
    assert first[0].value == pytest.approx(200) and "may understate" in caplog.text
    assert [p.value for p in first if p.quantity == "unemployment"] == [0.05, 0.05]
    (tmp_path / "calm.csv").write_text(fed_table("Baseline", {"2031 Q1": 210, "2031 Q2": 210}))
    assert read(tmp_path, adverse).points[0].value == 210


def test_the_2025_fall_on_fhfas_index(real_data):
    nation = pd.read_csv(real_data / "macro/hpi_at_us_and_census.csv", header=None)
    nation = nation[nation[0] == "USA"]
    own = dict(
        zip([f"{y}-{3 * q:02d}" for y, q in nation[[1, 2]].to_numpy()], nation[3], strict=True)
    )
    (path,) = (real_data / "scenarios").glob("*Severely_Adverse*")
    points = read_scenario(str(path), {}).points_for(history_with(own))
    prices = np.array([point.value for point in points if point.quantity == "price_index"])
    # In 2006-12 the Federal Reserve's index fell 31.2% and FHFA's 19.0%.
    assert 1 - prices.min() / prices[0] == pytest.approx(0.33 * 19.0 / 31.2, abs=0.004)
