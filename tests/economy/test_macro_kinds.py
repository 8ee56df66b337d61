"""Indices of different kinds, series known by their file's name, and the regions of loans."""

import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.errors import InputError
from mortgagelab.factors.regions import finest_region, level_shares
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.places import zip_state
from mortgagelab.macro.readers import read_observations
from mortgagelab.months import format_month

STATES = "UT,2008,1,300\nUT,2008,2,270\n"
MASTER = """hpi_type,hpi_flavor,frequency,level,place_name,place_id,yr,period,index_nsa,index_sa
traditional,all-transactions,quarterly,MSA,"Provo, UT",39340,2008,1,210,
traditional,purchase-only,monthly,USA or Census Division,United States,USA,2008,3,199,198
traditional,purchase-only,quarterly,USA or Census Division,United States,USA,2008,1,201,200
non-metro,all-transactions,quarterly,State,Utah,UT,2008,1,150,
traditional,all-transactions,quarterly,USA or Census Division,Pacific,DV_PAC,2008,1,400,
"""
SURVEY = ",U.S.,30 yr\n,30 yr,fees &\nWeek,FRM,points\n2008-03-06,6,0.5\n2008-03-13,7,0.5\nNote\n"
CALENDAR = "Series Id:,LNS14000000\nYear,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n"


def read(folder, files, **settings):
    for name, text in files.items():
        (folder / name).write_text(text)
    paths = [folder / name for name in files]
    table = read_observations(paths, resolve_config({"macro": settings}).macro)
    return {
        f"{row.series} {row.region} {format_month(row.month)}": round(row.value, 9)
        for row in table.itertuples()
    }


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.txt", "UT\t2008\t1\t99\t(1.2)\n", {"hpi_nonmetro UT 2008-03": 99}),
        ("rural.csv", "UT,2008,1,99\n", {"hpi_nonmetro UT 2008-03": 99}),
        (
            "a.csv",
            'cbsa,metro_name,yr,qtr,index_nsa,index_sa\n39340,"Provo, UT",2008,1,99,98\n',
            {"hpi_purchase_only 39340 2008-03": 98},
        ),
        (
            "a.csv",
            "Three-Digit ZIP Code,Year,Quarter,Index\n12,2008,1,99\n",
            {"hpi 012 2008-03": 99},
        ),
        (
            "a.csv",
            MASTER,
            {"hpi 39340 2008-03": 210, "hpi_purchase_only US 2008-03": 198}
            | {"hpi_nonmetro UT 2008-03": 150},
        ),
        ("a.csv", "DATE,CSUSHPISA\n2008-03-01,170\n", {"hpi_case_shiller US 2008-03": 170}),
        ("a.csv", "DATE,ATNHPIUS39340Q\n2008-01-01,170\n", {"hpi 39340 2008-03": 170}),
        ("fred_GS2 (1).csv", "date,value\n2008-03-01,0.2\n", {"treasury_2y US 2008-03": 0.002}),
        ("license.csv", "DATE,SOFR30DAYAVG\n2021-03-01,0.02\n", {"sofr US 2021-03": 0.0002}),
        ("a.csv", CALENDAR + "2008,,,5.1(1)\n", {"unemployment US 2008-03": 0.051}),
        ("a.csv", SURVEY, {"mortgage_rate US 2008-03": 0.065, "treasury_10y US 2008-03": 0.065}),
        (
            "a.csv",
            "DATE,DRTSPM,SUBLPDHMSENQ\n2014-10-01,-11,\n2015-01-01,,-12\n",
            {"lending_standard US 2014-10": -11, "lending_standard US 2015-01": -12},
        ),
    ],
    ids=range(12),
)
def test_each_layout_is_its_own_series_and_spares_the_states(tmp_path, name, text, expected):
    states = {"hpi UT 2008-03": 300, "hpi UT 2008-06": 270}
    assert read(tmp_path, {name: text, "states.csv": STATES}) == states | expected


def test_a_kind_is_used_whole_or_not_at_all(tmp_path):
    found = read(tmp_path, {"a.csv": MASTER}, house_prices="purchase-only")
    assert [key for key in found if key.startswith("hpi ")] == ["hpi US 2008-03"]
    with pytest.raises(InputError, match="indices of two kinds"):
        read(tmp_path, {"a.csv": STATES, "b.csv": "UT,2008,1,100\nUT,2008,2,110\nUT,2008,3,111\n"})


def test_what_is_not_read_is_named_and_a_warning_is_no_figure(tmp_path, caplog):
    rows = "".join(f"UT,{1975 + n // 4},{n % 4 + 1},{100 + n}\n" for n in range(120))
    files = {"a.csv": rows + "UT,2005,1,.,.,Warning: few sales\n"}
    files |= {"b.csv": "DATE,UNRATE,GDPC1\n2008-01-01,5,100\n", "c.csv": "date,value\n2008-01,5\n"}
    assert len(read(tmp_path, files)) == 121
    assert "not read: GDPC1" in caplog.text and "c.csv holds no series" in caplog.text


def test_sofr_carries_the_index_rate_on_after_libor():
    levels = dict.fromkeys(("hpi", "unemployment", "mortgage_rate", "treasury_10y"), (0.09, 0.09))
    levels |= {"libor_6m": [0.023], "sofr": [0.02, 0.05]}
    rows = [(s, "US", 600 + n, v, "") for s, values in levels.items() for n, v in enumerate(values)]
    history = MacroHistory(
        pd.DataFrame(rows, columns=["series", "region", "month", "value", "name"])
    )
    assert history.index_rate(600, 601) == pytest.approx([0.023, 0.053])
    assert [history.index_gap(name) for name in ("sofr", "libor")] == pytest.approx([-0.003, 0])


def test_a_loan_takes_the_finest_region_under_any_code():
    cases = [
        ("16974", "606", "IL", "16984"),  # renumbered
        ("16980", None, "IL", "16984"),  # a metro that has series only by division
        ("16980", None, "IN", "23844"),
        ("42044", None, "CA", "31080"),  # a division that has only its metro's
        ("11694", None, "VA", "47894"),  # split off
        ("99999", "606", "IL", "606"),
        (None, "606", "Limburg", "US"),  # no ZIP code
        (None, "617", "IL", "IL"),
    ]
    loans = pd.DataFrame(cases, columns=["metro", "zip3", "state", "expected"])
    found = finest_region(loans, ["16984", "23844", "31080", "47894", "606", "IL"], "prices")
    assert found.tolist() == loans.expected.tolist()
    shares = level_shares(found, pd.Series([1, 1, 1, 1, 1, 2, 1, 2]))
    assert shares.to_dict() == {"metro": 0.5, "zip3": 0.2, "state": 0.2, "nation": 0.1}


def test_zip_codes_lie_in_the_states_of_real_loans(real_data):
    loans = pd.read_parquet(real_data / "loans/freddie/sample_2007.parquet").dropna(
        subset="PostalCode"
    )
    starts = loans.PostalCode.astype(int).map(lambda code: f"{code // 100:03d}")
    states = starts.map({start: zip_state(start) for start in starts.unique()})
    assert (states == loans.PropertyState).mean() > 0.999
