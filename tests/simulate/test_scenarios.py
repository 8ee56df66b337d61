"""Scenarios: reading them, completing them, and summing up a pool along them."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import load_config, resolve_config
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import fit_economy
from mortgagelab.macro.scenario_files import read_scenario, read_scenarios
from mortgagelab.macro.scenarios import national_path
from mortgagelab.months import parse_month
from mortgagelab.simulation.scenarios import (
    regional_paths,
    scenario_economy,
    stress_flows,
    summarise_scenario,
)
from support.economy import REGIONS, small_history, small_model
from support.pools import START, constant_models, make_history, make_pool

CONFIG = load_config()
AS_OF, NOW = "2009-05", 24  # the as-of month's place in a scenario's economy
METRO, CA, OH, US = map(REGIONS.index, ("90010", "CA", "OH", "US"))
FED_HEADER = (
    "Scenario Name,Date,Real GDP growth,Unemployment rate,3-month Treasury rate,"
    "10-year Treasury yield,Mortgage rate,House Price Index (Level)\n"
)


def economy_of(entry, history=None, months=120, start=AS_OF, stresses=CONFIG.stresses):
    regions = {"price_region": REGIONS, "labour_region": REGIONS}
    pool = pd.DataFrame(regions | {"month": parse_month(start)})
    scenario = read_scenario(str(entry), stresses)
    return scenario_economy(scenario, pool, history or small_history(), small_model(AS_OF), months)


@pytest.fixture
def follow(tmp_path):
    def run(text):
        (tmp_path / "mine.csv").write_text(text, encoding="utf-8")
        return economy_of(tmp_path / "mine.csv")

    return run


def growth(economy, region, months):
    return economy.prices[region, NOW + months, 0] / economy.prices[region, NOW, 0]


def test_history_is_each_series_until_it_ends_and_then_the_model():
    table = small_history().observations
    ends = np.where(table.series.str.startswith("treasury"), "2016-01", "2018-12")
    history = MacroHistory(table[table.month <= [parse_month(end) for end in ends]])
    economy = economy_of("history", history, months=360, start="2004-01")
    first, end = economy.first_month, parse_month("2018-12")
    observed = history.economy(first, end, REGIONS, REGIONS)
    for name in ("prices", "unemployment", "mortgage_rate", "index_rate"):
        values = getattr(economy, name)
        np.testing.assert_allclose(values[..., : observed.months, :], getattr(observed, name))
        beyond = values[..., observed.months - 1 :, :]
        assert np.abs(np.diff(np.log(beyond) if name == "prices" else beyond, axis=-2)).max() < 0.01
    assert economy.last_month == parse_month("2034-01") + 18
    assert economy.prices[US, -1] > 1.2 * observed.prices[US, -1]


def test_history_within_the_data_is_the_data():
    economy = economy_of("history", months=12)
    observed = small_history().economy(economy.first_month, economy.last_month, REGIONS, REGIONS)
    np.testing.assert_array_equal(economy.prices, observed.prices)


@pytest.mark.parametrize("ends", [("2007-06", "2007-06"), ("2008-09", "2007-01")])
def test_with_nothing_observed_after_the_pool_history_is_the_baseline(ends):
    table, month = small_history().observations, parse_month(AS_OF)
    lasts = np.where(table.series == "hpi", *map(parse_month, ends))
    history = MacroHistory(table[table.month <= lasts])
    model = small_model(AS_OF).restarted(history, month)
    pool = pd.DataFrame({"price_region": REGIONS, "labour_region": REGIONS, "month": month})
    observed, baseline = (
        scenario_economy(read_scenario(name, CONFIG.stresses), pool, history, model, 60)
        for name in ("history", "baseline")
    )
    assert observed.observed_until == baseline.observed_until == month
    for name in ("prices", "unemployment", "mortgage_rate", "index_rate"):
        np.testing.assert_array_equal(getattr(observed, name), getattr(baseline, name))


def test_regional_paths_cover_every_state_and_the_pools_metros():
    pool = pd.DataFrame({"price_region": ["90010"], "labour_region": "CA"})
    scenario = read_scenario("severe", CONFIG.stresses)
    table = regional_paths(
        scenario, pool.assign(month=parse_month(AS_OF)), small_history(), small_model(AS_OF), 60
    )
    later, whole = table[table.month == "2011-11"].set_index("region"), economy_of("severe")
    assert set(later.index) == {"90010", "AZ", "CA", "OH", "US"}
    assert later.price_change["US"] == pytest.approx(-0.25)
    assert later.price_change["90010"] == pytest.approx(growth(whole, METRO, 30) - 1)
    assert later.unemployment["OH"] == pytest.approx(whole.unemployment[OH, NOW + 30, 0])


def test_other_scenarios_see_nothing_after_the_as_of_month():
    known = small_history().until(parse_month(AS_OF))
    np.testing.assert_array_equal(economy_of("severe").prices, economy_of("severe", known).prices)


def test_every_built_in_stress_reaches_its_points():
    for name, stress in CONFIG.stresses.items():
        path = national_path(economy_of(name), parse_month(AS_OF), parse_month(AS_OF) + 120)
        assert np.isfinite(path.drop(columns="month")).all(axis=None)
        for quantity, column in (
            ("price_change", path.price_change),
            ("unemployment_change", path.unemployment),
            ("treasury_10y_change", path.treasury_10y),
        ):
            for month, value in stress.get(quantity, []):
                assert column[month] - column[0] == pytest.approx(value)


def test_a_national_path_alone_moves_the_regions_and_unemployment(follow):
    # The paper's example: down 2% a year for three years, then up 3% a year for seven.
    economy = follow(f"month,price_index\n0,1\n36,{0.98**3}\n120,{0.98**3 * 1.03**7}\n")
    assert growth(economy, US, 12) == pytest.approx(0.98)
    assert growth(economy, US, 48) == pytest.approx(0.98**3 * 1.03)
    crash, baseline = follow("month,price_change\n24,-40%\n"), economy_of("baseline")
    assert growth(crash, CA, 24) < 0.6  # a boom state swings more than the nation
    assert growth(crash, OH, 24) < growth(baseline, OH, 24)
    assert crash.unemployment[US, NOW + 24] > baseline.unemployment[US, NOW + 24] + 0.005
    np.testing.assert_array_equal(crash.treasury_10y, baseline.treasury_10y)


def test_a_state_path_moves_its_metros_and_no_other_state(follow):
    economy = follow("\ufeffMonth;Region;price_change;unemployment\n2011Q1;ca;-0.6;0.25\n")
    baseline = economy_of("baseline")
    assert growth(economy, CA, 22) == pytest.approx(0.4)
    assert economy.unemployment[CA, NOW + 22, 0] == pytest.approx(0.25)
    assert growth(economy, METRO, 22) < 0.8 * growth(baseline, METRO, 22)
    assert economy.unemployment[METRO, NOW + 22] > baseline.unemployment[METRO, NOW + 22] + 0.05
    np.testing.assert_array_equal(economy.prices[[OH, US]], baseline.prices[[OH, US]])


def test_higher_treasury_yields_carry_the_other_rates():
    economy = economy_of("rates-up")
    for rates in (economy.mortgage_rate, economy.index_rate):
        assert rates[NOW + 48, 0] - rates[NOW, 0] == pytest.approx(0.03, abs=0.005)


def test_a_written_path_can_be_read_as_a_scenario(tmp_path):
    months = parse_month(AS_OF), parse_month(AS_OF) + 120
    path = national_path(economy_of("severe"), *months)
    write_csv(path, tmp_path / "again.csv")
    pd.testing.assert_frame_equal(national_path(economy_of(tmp_path / "again.csv"), *months), path)


def test_a_federal_reserve_file_gives_changes_since_its_last_observed_quarter(tmp_path, caplog):
    scenario = tmp_path / "Table_3A.csv"
    scenario.write_text(
        f"{FED_HEADER}Adverse,2031 Q1,-5,6.0,0.1,3.0,6.5,180\nAdverse,2031 "
        "Q2,-5,7.5,0.1,2.5,6.0,150\n"
    )
    historic = f"{FED_HEADER}Actual,2030 Q3,1,3.9,4,4,7,190\nActual,2030 Q4,1,4.0,4.0,4.0,7.0,200\n"
    (tmp_path / "Table_1A.csv").write_text(historic)
    (tmp_path / "A_later_year.csv").write_text(
        historic.replace("200", "99") + "Actual,2031 Q1,1,4,4,4,7,98\n"
    )
    (tmp_path / "Broken.csv").write_bytes(b"PK\x03\x04")
    economy = economy_of(scenario)
    assert [growth(economy, US, months) for months in (3, 6)] == pytest.approx([0.9, 0.75])
    series = (economy.unemployment[US], economy.treasury_10y, economy.mortgage_rate)
    moves = [values[NOW + 6, 0] - values[NOW, 0] for values in series]
    assert moves == pytest.approx([0.035, -0.015, -0.01])
    assert "treasury_3m_change would take the rate below 0.00%" in caplog.text
    with pytest.raises(InputError, match="not a scenario"):
        economy_of(tmp_path / "Table_1A.csv")


def test_the_2025_severely_adverse_file_is_read_as_published(real_data):
    (path,) = (real_data / "scenarios").glob("*Severely_Adverse*")
    economy = economy_of(path, MacroHistory(small_history().observations, "as-published"))
    published = pd.read_csv(path)
    start = pd.read_csv(next(path.parent.glob("*Historic*"))).iloc[-1]
    prices, jobless = "House Price Index (Level)", "Unemployment rate"
    quarters = np.arange(3, 40, 3)
    np.testing.assert_allclose(growth(economy, US, quarters), published[prices] / start[prices])
    rise = economy.unemployment[US, NOW + quarters, 0] - economy.unemployment[US, NOW, 0]
    np.testing.assert_allclose(100 * rise, published[jobless] - start[jobless], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no values"),
        ("%PDF-1.7\n", "not text"),
        ("month,unemployment\n12,\n", "no values"),
        ("when,unemployment\n12,0.1\n", "no column named month"),
        ("month,unemployement\n12,0.1\n", "Did you mean unemployment"),
        ("month,unemployment\n12,8.5\n", "line 2: unemployment is 8.5.*fractions"),
        ("month,unemployment\n12,inf\n", "not a number"),
        ("month,unemployment\n12,high\n", "not a number"),
        ("month,unemployment\n12,0.1,0.2\n", "no header"),
        ("month,unemployment,unemployment\n12,0.1,0.2\n", "two columns"),
        ("month,unemployment\n03/04/2010,0.1\n", "not a month"),
        ("month,unemployment\n2010,0.1\n", "not from 0 to"),
        ("month,unemployment\n2008-01,0.1\n", "before the pool's month"),
        ("month,unemployment\n12,0.1\n2010-05,0.2\n", "line 3.*already"),
        ("month,unemployment,unemployment_change\n12,0.1,0.02\n", "Keep one"),
        ("month,price_index\n12,90\n", "value for month 0"),
        ("month,price_change\n0,0.1\n", "is 0 there"),
        ("month,region,price_change\n12,Texas,-0.1\n", "no series of hpi for TX"),
        ("month,region,price_change\n12,12345,-0.1\n", "no series of hpi for 12345"),
        ("month,region,mortgage_rate\n12,CA,0.1\n", "is national"),
    ],
)
def test_a_bad_file_is_explained(follow, text, message):
    with pytest.raises(InputError, match=message):
        follow(text)


def test_files_are_found_from_the_config_and_named_after_their_stem(tmp_path):
    for name in ("my path", "Severe", "{}"):
        (tmp_path / f"{name}.csv").write_text("month,unemployment\n12,0.1\n")

    def names(*entries, **stresses):
        config = resolve_config(
            {"scenarios": list(entries), "stresses": stresses}, tmp_path / "a.yaml"
        )
        return list(read_scenarios(config.scenarios, config.stresses))

    assert names("history", "my path.csv", "mine", mine={}) == ["history", "my path", "mine"]
    for entries, message in (
        (["severe", "Severe.csv"], "share the folder"),
        (["{}.csv"], "needs another name"),
        (["absent.csv"], "there is no file"),
        (["sever"], "Did you mean severe"),
    ):
        with pytest.raises(InputError, match=message):
            names(*entries)
    with pytest.raises(InputError, match=r"stresses\.mine.*price_change"):
        names("mine", mine={"price_chnage": [[12, -0.1]]})


def test_the_summary_applies_the_pool_policy_to_expected_losses():
    loans = pd.DataFrame(
        {
            "balance": [100.0, 300.0],
            "default_probability": [0.5, 0.1],
            "prepay_probability": [0.2, 0.6],
            "expected_default": [0.4, 0.1],
            "expected_loss": [0.3, 0.02],
        }
    )
    terms = {"limit": 0.5, "deductible": 0.01, "loan_limit": 0.5}
    summary = summarise_scenario(loans, CONFIG.insurance.pool.model_copy(update=terms))
    # Losses are 30 and 6, claims 20 and 6, and the deductible is 4.
    assert summary["pool_insurance"] == pytest.approx(22 / 400)
    assert summary["expected_loss"] == pytest.approx(14 / 400)
    assert summary["severity"] == pytest.approx(36 / 70)
    assert summary["default_rate"] == pytest.approx(0.3)


def test_stress_flows_span_the_horizon_and_count_the_pool_policy():
    pool, models = make_pool(2, term_months=24), constant_models(0.01, 0.01)
    economy = history_for(pool, make_history(), START + 60)
    policy = resolve_config({"insurance": {"pool": {"limit": 0.01}}}).insurance
    bare, insured = (stress_flows(pool, economy, models, 60, i) for i in (CONFIG.insurance, policy))
    assert len(bare) >= 60
    assert bare.loss.sum() - insured.loss.sum() == pytest.approx(0.01 * pool.balance.sum())
    assert (insured.loss + insured.recovery).sum() == pytest.approx(insured.default.sum())


def test_a_region_whose_series_start_after_the_as_of_month_follows_its_parent():
    table, month = small_history().observations, parse_month(AS_OF)
    history = MacroHistory(table[(table.region != "90010") | (table.month > month + 12)])
    model = fit_economy(history, month, CONFIG.economy)
    pool = pd.DataFrame({"price_region": REGIONS, "labour_region": REGIONS, "month": month})
    economy = scenario_economy(read_scenario("severe", CONFIG.stresses), pool, history, model, 60)
    assert growth(economy, METRO, 48) == pytest.approx(growth(economy, CA, 48))
    # Loans were valued on this level.
    assert economy.prices[METRO, NOW, 0] == pytest.approx(
        history.window("hpi", "90010", month, month)[0], rel=0.02
    )
