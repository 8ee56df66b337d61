"""Any file gives a result or a clear error. FUZZ_CASES=5000 looks further than the usual run."""

import os
import random

import pytest

from mortgagelab.config import load_config
from mortgagelab.errors import InputError, quietly
from mortgagelab.macro.readers import read_observations
from mortgagelab.macro.scenario_files import read_scenario
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.headers import FIELDS
from support.tapes import freddie_loan, freddie_report, piped

CASES = int(os.environ.get("FUZZ_CASES", "12"))
CONFIG = load_config()
CELLS = ["", " ", "0", "1", "-1", "998", "1e308", "9" * 30, "inf", "nan", "1,5", "5%", "(3)", "Y"]
CELLS += ["2007-13", "1941-01", "2099-12", "3/4/07", "Q1 2020", "RA", "ND5", "total", "default"]
CELLS += ['"', "{x}", "<b>", "=1+1", "\0", "\u0663", "\u00b2", "é" * 300, "a\nb", *FIELDS[::3]]
FANNIE = {2: 1, 8: 5, 9: 5, 10: 9000, 12: 8000, 13: 360, 14: "012006", 15: "032006", 31: "OH"}
FANNIE |= {35: "FRM", 40: "00"}
SALE = {3: 0, 9: "09", 13: 200701, 15: 5000, 22: -100, 27: 9000}
FED = "Scenario Name,Date,Unemployment rate,3-month Treasury rate,10-year Treasury yield,"
SAMPLES = {
    "tape": [
        [
            "id,as of,origination,balance,original balance,rate,ltv,status,lien,maturity,zip\n"
            "A,2020-06,2015-01,80000,90000,4.5,80,current,1,2025-01,44100\n"
            "B,2020-06,2016-01,70000,75000,4,15,foreclosure,2,2046-01,02100\n"
        ],
        [
            "id,period,age,balance,rate,delinquency,defaulted,loss,modified\n"
            "A,2020-01,5,900,5,0,0,,N\nA,2020-02,6,900,5,3,1,,Y\nA,2020-03,7,0,5,4,1,50,Y\n"
        ],
        ["id,start,end,status,amount\nA,2005-01,2006-01,default,900\nB,2005-01,2006-03,paid,80\n"],
        ["activity_year,action_taken,loan_amount,debt_to_income_ratio\n2021,1,5000,<20%\n"],
        [freddie_loan("A"), freddie_report("A", 1, 4) + freddie_report("A", 2, "RA", SALE)],
        [piped(108, FANNIE | {3: "012012"}) + piped(108, FANNIE | {3: "022012", 44: "09"})],
    ],
    "macro": [
        ["date,region,hpi,unemployment\n2020Q1,,100,4.5\n2020Q2,,101,4.6\n2020Q1,Zuid,90,5\n"],
        ["OH,2001,1,90\nOH,2001,2,91\n", "zip3,year,quarter,index\n441,2001,1,90\n"],
        ['cbsa,name,yr,qtr,index_nsa,index_sa\n10420,"Akron, OH",2001,1,90,91\n'],
        [
            "hpi_type,hpi_flavor,frequency,place_name,place_id,yr,period,index_nsa,index_sa\n"
            "traditional,purchase-only,monthly,United States,USA,2008,3,199,198\n"
        ],
        ["series_id\tyear\tperiod\tvalue\nLASST060000000000003\t2020\tM01\t4.3\n"],
        [",30 yr\nWeek,FRM\n2008-03-06,6\n"],
    ],
    "scenario": [
        ["month,region,price_change,unemployment\n12,,-0.1,0.08\n24,CA,-0.2,\n"],
        [f"{FED}Mortgage rate,House Price Index\nBad,2031 Q1,5,2,3,4,90\nBad,2031 Q2,6,2,3,4,80\n"],
    ],
}


def damage(text, draw):
    mark = max("|,\t", key=text.count)
    rows = [line.split(mark) for line in text.splitlines()]
    for _ in range(draw.randint(1, 4)):
        row, choice = draw.choice(rows), draw.random()
        position, cell = draw.randrange(len(row)), draw.choice(CELLS)
        if choice < 0.55:
            row[position] = cell
        elif choice < 0.7:
            rows = [rows[0], *([*r[:position], cell, *r[position + 1 :]] for r in rows[1:])]
        elif choice < 0.8:
            rows = [r[:position] + r[position + 1 :] or [""] for r in rows]
        elif choice < 0.9:
            rows.insert(draw.randrange(len(rows) + 1), list(row))
        else:
            rows = [r for r in rows if r is not row] or [[cell]]
    content = "\n".join(map(mark.join, rows)).encode(draw.choice(["utf-8"] * 5 + ["utf-16"]))
    return content[: draw.randrange(len(content) + 1)] if draw.random() < 0.1 else content


def read(kind, paths, folder):
    """The number of loans, observations or points."""
    if kind == "tape":
        tables = folder / "loans.out", folder / "panel.out"
        return clean_tape(paths, CONFIG.tape, *tables, latest_month="2024-01")[0].loans
    if kind == "macro":
        return len(read_observations(paths, CONFIG.macro))
    return len(read_scenario(paths[0], {}).points)


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, kind):
    failures = []
    for seed in range(CASES * (1 if kind == "tape" else 3)):
        draw = random.Random(seed)
        texts = SAMPLES[kind][seed % len(SAMPLES[kind])]
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        spoilt = draw.choice(paths)
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(damage(text, draw) if path == spoilt else text.encode())
        try:
            with quietly():
                found = read(kind, list(map(str, paths)), tmp_path)
            assert found > 0
        except InputError as error:
            assert str(error).startswith((str(tmp_path), "tape.", "macro."))
        except Exception as error:
            frames = error.__traceback__
            while (
                frames.tb_next and "site-packages" not in frames.tb_next.tb_frame.f_code.co_filename
            ):
                frames = frames.tb_next
            failures.append(
                f"seed {seed}, {frames.tb_frame.f_code.co_name}:{frames.tb_lineno}: {error!r:.150}"
            )
    assert not failures, "\n".join(failures)
