"""Macro files as publishers ship them, as people save them again, and as users write their own."""

import gzip

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from mortgagelab.config import resolve_config
from mortgagelab.errors import InputError
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import fit_economy
from mortgagelab.macro.paths import simulate_economy
from mortgagelab.macro.readers import read_observations
from mortgagelab.months import format_month, parse_month
from mortgagelab.synthetic.economy import generate_economy
from mortgagelab.synthetic.macro_files import write_macro_files

MASTER = """Year,Month,GEO_Type,GEO_Name,GEO_Code,Index_NSA,Index_SA
2001,1,US,USA,.,1,100
2001,1,State,OH,,1,101
2001,1,CBSA,Akron OH,10420,1,102
"""
BLS = "series_id   \tyear\tperiod\t  value\tfootnote_codes\n"


@pytest.fixture
def read(tmp_path):
    """Read texts, bytes or a workbook's rows, as {"series region month": value}."""

    def run(*contents, **settings):
        paths = [tmp_path / f"{number}.csv" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            if isinstance(content, list):
                with xlsxwriter.Workbook(path) as book:
                    sheet = book.add_worksheet()
                    for number, row in enumerate(content):
                        sheet.write_row(number, 0, row)
            else:
                path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_observations(paths, resolve_config({"macro": settings}).macro)
        return {
            f"{row.series} {row.region} {format_month(row.month)}": round(row.value, 9)
            for row in table.itertuples()
        }

    return run


@pytest.mark.parametrize(
    "content",
    [
        "AK,1990,1,61.5\nAK,1990,2,-\nDV_ENC,1990,1,5\nUSA,1990,4,1063.25\n",
        "state,yr,qtr,index_nsa\nAK,1990,1,61.5\nUSA,1990,4,1063.25\nSource: FHFA\n",
        '"","V1","V2","V3","V4"\n"1","AK",1990,1,61.5\n"2","USA",1990,4,1063.25\n',
        "House prices\n\nAlaska;1990;1;61,5\nUSA;1990;4;1.063,25\n".encode("utf-16"),
        "quarter,year,hpi,state\n1,1990,61.5,ak\n4,1990,1063.25,usa\n",
        "observation_date,AKSTHPI,USSTHPI\n1990-01-01,61.5,.\n1990-10-01,,1063.25\n",
        gzip.compress(b"AK,1990,1,61.5\r\nUSA,1990,4,1063.25"),
        [["Place", "Year", "Quarter", "Index"], ["AK", 1990, 1, 61.5], ["USA", 1990, 4, 1063.25]],
    ],
)
def test_fhfa_however_it_was_saved(read, content):
    assert read(content) == {"hpi AK 1990-03": 61.5, "hpi US 1990-12": 1063.25}


@pytest.mark.parametrize(
    "content",
    [
        "DATE,DGS10\n1962-01-02,0.25\n1962-01-13,0.75\n1962-01-14,.\n1962-02-01,ND\n",
        '"Unit:","Percent"\n"Time Period","RIFLGFCY10_N.B","RIFLGFCY01_N.B"\n1962-01-02,0.5,ND\n',
        "\ufeffdate,dgs10\n1/2/62,0.25\n1/13/62,0.75\nAverage,0.5\nSource: FRED, 2024\n",
        "Date;DGS10\n02.01.1962;0,25\n13.01.1962;0,75\n",
        [["observation_date", "DGS10"], [22648, 0.5]],
    ],
)
def test_a_publishers_rate_is_a_percentage_averaged_by_month(read, content):
    assert read(content) == {"treasury_10y US 1962-01": 0.005}


def test_bls_series_keep_only_monthly_rates(read):
    rows = [
        "LASST060000000000003 \t2020\tM01\t  4.3\t",
        "LASST060000000000003 \t2020\tM02\t    -\tN",
        "LASST060000000000004 \t2020\tM01\t 8000\t",
        "LAUMT391042000000003 \t2020\tM01\t  5.0\t",
        "LAUMT391042000000003 \t2020\tM13\t  8.0\t",
    ]
    assert read(BLS + "\n".join(rows)) == {
        "unemployment CA 2020-01": 0.043,
        "unemployment_unadjusted 10420 2020-01": 0.05,
    }


def test_a_county_whose_code_became_a_number_is_not_taken_for_a_state(read):
    rows = [["FIPS Code", "State and area", "Period"], ["", "", "Year", "Month", "Rate"]]
    rows += [[1, "Alabama", 2020, 1, 3.0], [37, "North Carolina", 2020, 1, 4.0]]
    rows += [[37, "Los Angeles County", 2020, 1, 9.0], [1, "Alabama", 2020, 2, "\u2013"], ["Note"]]
    assert read(rows) == {"unemployment AL 2020-01": 0.03, "unemployment NC 2020-01": 0.04}


def test_metros_known_by_name_or_town_area_get_their_cbsa_code(read, caplog):
    fhfa = (
        '"Akron-Kent, OH",10420,2001,1,90,( 1.5)\n"Portland, ME",38860,2001,1,91,-\n'
        '"Miami-Kendall, FL (MSAD)",33124,2001,1,92,-\n'
    )
    sheet = [["", "Freddie Mac House Price Index"], ["Month", "Akron, OH", "Miami-Davie, FL"]]
    sheet += [["2001M01", 100, 101], ["Annual Change (Oct.-over-Oct.)"], ["", 0.04, -0.05]]
    areas = "area_type_code\tarea_code\tarea_text\nB\tMT2376750000000\tPortland, ME NECTA\n"
    found = read(fhfa, sheet, areas, BLS + "LAUMT237675000000003\t2001\tM01\t3\t\n")
    assert {key: value for key, value in found.items() if not key.startswith("hpi")} == {
        "fmhpi 10420 2001-01": 100,
        "fmhpi Miami-Davie, FL 2001-01": 101,
        "unemployment_unadjusted 38860 2001-01": 0.03,
    }
    assert "no loan uses them: 1 (Miami-Davie, FL)" in caplog.text


def test_freddie_macs_index_stands_in_when_alone_or_asked_for(read):
    fhfa = "USA,2001,1,50\n"
    assert read(MASTER)["hpi 10420 2001-01"] == 102
    assert [key for key in read(MASTER, fhfa) if key.startswith("hpi")] == ["hpi US 2001-03"]
    chosen = read(MASTER, fhfa, house_prices="fmhpi")
    assert (chosen["hpi OH 2001-01"], "hpi US 2001-03" in chosen) == (101, False)
    with pytest.raises(InputError, match="lacks that index"):
        read(fhfa, house_prices="fmhpi")


def test_overlapping_indices_are_chained_without_a_jump(read, caplog):
    old, new = "USA,2000,1,200\nUSA,2000,2,220\n", "USA,2000,2,110\nUSA,2000,3,121\n"
    assert list(read(old, new).values()) == list(read(new, old).values()) == [100, 110, 121]
    assert "disagree on hpi" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        "date,region,hpi,unemployment\n2020-03,,100,4.5\n2020-03,Fryslân,90,\n",
        "Quarter;Province;House prices;Unemployment rate (%)\n2020Q1;NL;100;4,5\n"
        "2020Q1;Fryslân;90;n/a\n".encode("cp1252"),
        "year,month,region,hpi,unemployment\n2020,Mar,nl,100,0.045\n2020,Mar,Frysla\u0302n,90,\n",
        "series,region,date,value\nhpi,NL,31/03/2020,100\nhpi,Fryslân,31/03/2020,90\n"
        "unemployment,NL,31/03/2020,4.5%\n",
    ],
)
def test_own_series_with_own_regions_and_nation(read, content):
    assert read(content, nation="NL") == {
        "hpi Fryslân 2020-03": 90,
        "hpi US 2020-03": 100,
        "unemployment US 2020-03": 0.045,
    }


def test_a_region_is_one_region_in_any_letter_case(read):
    found = read("date,region,hpi\n2020-01,,1\n2020-01,OSLO,1\n2020-02,Oslo,1\n2020-03,Oslo,1")
    assert {key.split()[1] for key in found} == {"US", "Oslo"}


def test_three_series_of_one_country_are_enough(tmp_path, caplog):
    path = tmp_path / "own.csv"
    path.write_text("year,country,hpi,unemployment,mortgage_rate,gdp\n2020,Norway,100,4,2,1\n")
    economy = MacroHistory(read_observations([path])).economy(611, 611, ["US"], ["US"])
    assert economy.index_rate.item() == economy.treasury_10y.item() == 0.02
    for text in ("Norway is the only region", "mortgage rate stands in", "not read: gdp"):
        assert text in caplog.text


@pytest.mark.parametrize(
    ("header", "cells", "rates", "expected"),
    [
        ("yield_10y", "4.5", "auto", 0.045),
        ("yield_10y", "0.1%", "auto", 0.001),
        ("yield_10y (%)", "0.1", "auto", 0.001),
        ("yield_10y", "0.1", "percent", 0.001),
        ("yield_10y", "-0.004", "fraction", -0.004),
        ("yield_10y,mortgage_rate", "0.6,1.5", "auto", 0.006),
        ("yield_10y,mortgage_rate", "0.03,0.05", "auto", 0.03),
        ("yield_10y (%),mortgage_rate (%)", "0.03,0.05", "auto", 0.03),  # Excel's percent format
    ],
)
def test_percent_or_fraction(read, header, cells, rates, expected):
    assert (
        read(f"date,{header}\n2020-01,{cells}", rates=rates)["treasury_10y US 2020-01"] == expected
    )


def test_lending_standards_keep_their_scale(read):
    expected = {"lending_standard US 2008-07": -66.7}
    assert read("DATE,DRTSCLCC\n2008-07-01,-66.7") == expected
    assert read("date,lending_standard\n2008-07,-66.7") == expected


def test_the_setting_settles_doubtful_dates(read):
    assert read("date,hpi\n03/04/2007,1", date_order="dmy") == {"hpi US 2007-04": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,yield_10y\n2020-01,0.1", "may be 0.1% or 10%"),
        ("date,yield_10y,mortgage_rate\n2020-01,0.04,5", "Set macro.rates"),
        ("date,mortgage_rate\n2020-01,0.8", "Set macro.rates"),
        ("DATE,UNRATE\n2020-01-01,0.035", "would be 0.035%"),
        ("date,unemployment\n2020-01,5.1\n2020-02,0.052", "line 3: '2020-02' has a value"),
        ("date,unemployment\n2020-01,350000", "no unemployment rate"),
        ("date,hpi\n03/04/2007,1", "line 2: '03/04/2007' may have the day or the month first"),
        ("date,hpi\n13/04/2007,1\n04/13/2007,1", "some dates put the day first"),
        ("date,hpi\n2007-14,1", "line 2: '2007-14' is not a date"),
        ("date,hpi\n2007-01,1O0", "line 2: '1O0' is not a number"),
        ("date,hpi\n2007-01,-0.5", "levels, not changes"),
        ('date,hpi\n2007-01,"1,250"', "decimal mark in doubt"),
        ("date,unemployment\n2007-01,4,5", "under no header"),
        ("date,land,hpi\n2007-01,A,1\n2007-01,B,2", "head their column `region`"),
        ("date,hpi,house_prices\n2007-01,1,2", "two columns hold hpi"),
        ("AK,1990,1,61\nAK,1990,1,62", "two values of hpi for AK in 1990-03"),
        ("AK,1990,1,61\nAJ,1990,2,62", "line 2: 'AJ' is no state"),
        ("<!DOCTYPE html>\n<html>Sorry, try again</html>", "web page"),
        ('{"error_code":429}', "error message"),
        ("403 Forbidden", "error message"),
        ("state,year,quarter,gdp\nAK,1990,1,61", "known series"),
        ("Scenario Name,Date,Unemployment rate\nAdverse,2025 Q1,10", "known series"),
        ("DATE,UNRATE\n", "known series"),
        (MASTER.split()[0], "known series"),
        (BLS, "known series"),
        ("date,region,hpi", "known series"),
        ("area_code,area_text", "known series"),
        ("", "known series"),
    ],
)
def test_what_is_doubtful_is_refused(read, content, message):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert message in str(refusal.value)


def test_the_synthetic_files_give_back_their_economy(tmp_path):
    truth = generate_economy(3)
    write_macro_files(truth, tmp_path)
    history = MacroHistory(read_observations(sorted(tmp_path.iterdir())))
    quarters = truth.prices[truth.prices.index % 3 == 2]
    for region, prices in quarters.items():
        np.testing.assert_allclose(history.monthly("hpi", region)[prices.index], prices, atol=0.005)
    np.testing.assert_allclose(history.monthly("mortgage_rate"), truth.mortgage_rate, atol=5e-6)
    for metro in truth.metros:  # written with seasons of 6%
        ratio = history.monthly("unemployment", metro) / truth.unemployment[metro]
        assert (ratio - 1).abs().mean() < 0.01


def test_the_economy_can_be_simulated_from_three_quarterly_series(tmp_path):
    truth = generate_economy(3)
    columns = {"hpi": truth.prices.US, "unemployment": truth.unemployment.US}
    table = pd.DataFrame(columns | {"mortgage_rate": truth.mortgage_rate})
    table = table[table.index % 3 == 2]
    table.rename(format_month).to_csv(tmp_path / "own.csv", index_label="date")
    history, now = MacroHistory(read_observations([tmp_path / "own.csv"])), int(table.index[-1])
    model = fit_economy(history, now, resolve_config({}).economy)
    future = simulate_economy(model, history.economy(now - 24, now, ["US"], ["US"]), 12, 1, 0)
    rates = future.mortgage_rate[-1]
    assert abs(rates.mean() - table.mortgage_rate[now]) < 0.01
    assert 0.001 < rates.std() < 0.02
    assert np.isfinite([future.prices, future.unemployment]).all()


def test_real_files(real_data):
    history = MacroHistory(read_observations(sorted(real_data.glob("macro*/*"))))
    regions = history.coverage().set_index(["series", "level"]).regions
    assert [regions[s, "state"] for s in ("hpi", "fmhpi", "unemployment")] == [51, 51, 51]
    assert (regions["hpi", "metro"], regions["fmhpi", "metro"]) == (404, 382)
    assert sum(region.isdecimal() for region in history.regions("fmhpi")) == 382
    # The peaks of unemployment in 2009 and of mortgage rates in 1981 are well known.
    assert history.monthly("unemployment")[parse_month("2009-10")] == pytest.approx(0.1)
    assert history.monthly("mortgage_rate").max() == pytest.approx(0.1845, abs=1e-4)
    assert history.parent("fmhpi", "33100") == "FL"  # Miami, which FHFA has only by division
    florida = pd.concat([history.monthly(s, "FL") for s in ("hpi", "fmhpi")], axis=1).dropna()
    assert np.log(florida).diff(12).corr().iloc[0, 1] > 0.9
