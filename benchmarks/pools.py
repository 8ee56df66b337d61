"""Runs of the workflow on a pool: the demo, a small pool, scenarios, reserves and a what-if."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import inputs, tasks
from benchmarks.bench import Bench
from benchmarks.checks import Check, count, within_errors
from benchmarks.sides import Facts, Side
from benchmarks.table import Row, beside_release

_FALL = {"price_change": [[24, -0.2]]}
_SAME_MODEL = 0.02  # between two sides' probabilities, from one model in one economy


def demo(bench: Bench) -> list[Row]:
    def measure(side: Side) -> Facts:
        side.empty_cache()
        folder = side.new_folder("demo")
        facts = side.run(folder, bench.sizes.demo)
        side.warm.add("panel")
        scorecard = pd.read_csv(folder / "replication" / "scorecard.csv")
        made = {"papers": scorecard.paper.nunique(), "scorecard_rows": len(scorecard)}
        return facts | _simulated(folder) | made

    ours, theirs = bench.both("demo", measure)
    method = (
        "`mortgagelab run` on the synthetic demo, with the papers and the notebooks. Both sides "
        "start with empty compile and result caches. Ours does more: it raises alarms, and scores "
        f"{ours['scorecard_rows']:,} items of the papers against {theirs['scorecard_rows']:,}."
    )
    checks = [*_same_simulation(ours, theirs), count("papers", ours, theirs)]
    return [beside_release("The demo, after installation", ours, theirs, 2, method, checks)]


def small(bench: Bench) -> list[Row]:
    def measure(side: Side) -> Facts:
        _first_run(bench, side)
        folder = side.new_folder("small")
        facts = side.run(folder, inputs.book(bench, inputs.SMALL_LOANS), ["report"])
        return facts | _simulated(folder)

    ours, theirs = bench.both("small", measure, rounds=2)
    method = (
        f"The target `report` on {inputs.book_kind()} loans and 128 paths, without the papers. "
        "Each side has run once before, in another folder, on other loans and the same macro "
        "files. Ours also raises alarms, and its report has more in it. Best of two."
    )
    work = f"{inputs.SMALL_LOANS} loans, file to report, second run in a new folder"
    return [beside_release(work, ours, theirs, 3, method, _same_simulation(ours, theirs))]


def reserves(bench: Bench) -> list[Row]:
    loans = bench.sizes.book_loans
    settings = inputs.book(bench, loans) | {"simulation": {"paths": 64}}

    def measure(side: Side) -> Facts:
        _first_run(bench, side)
        folder = side.new_folder("reserves")
        side.run(folder, settings | {"scenarios": []}, ["simulate"])
        facts = side.run(folder, settings, ["scenarios", "reserves"])
        made = {
            "scenarios": len(list(folder.glob("scenarios/*/loans.csv"))),
            "loans_with_reserves": len(pd.read_csv(folder / "reserves" / "loans.csv")),
        }
        return facts | made | _scenario(folder, "severe")

    ours, theirs = bench.both("reserves", measure, rounds=2)
    method = (
        f"The targets `scenarios` and `reserves` on a {inputs.book_kind()} book, in a run that has "
        "reached `simulate`: three scenarios, and three weighted ones for the reserves. Ours also "
        "raises alarms. Best of two."
    )
    checks = [count("scenarios", ours, theirs, 3), count("loans_with_reserves", ours, theirs)]
    checks += _same_scenario(ours, theirs)
    work = f"Scenarios and reserves for {loans:,} loans"
    return [beside_release(work, ours, theirs, 10, method, checks)]


def what_if(bench: Bench) -> list[Row]:
    settings = inputs.book(bench, bench.sizes.loans) | {"scenarios": ["baseline"]}

    def measure(side: Side) -> Facts:
        folder = side.new_folder("what-if")
        side.run(folder, settings, ["scenarios"])
        if side is bench.current:
            return side.call(tasks.what_if, folder, _FALL)
        added = {"scenarios": ["baseline", "fall"], "stresses": {"fall": _FALL}}
        return side.run(folder, settings | added, ["scenarios"]) | _scenario(folder, "fall")

    ours, theirs = bench.both("what-if", measure)
    method = (
        f"`Run.expect` on {inputs.book_kind()} loans, for a fall of 20% in house prices. The run "
        f"is loaded and has answered another scenario, which took {ours['loading']:.2g} s. The "
        "yardstick adds the same scenario to a finished run, with the target `scenarios`."
    )
    work = f"A what-if on a loaded run of {bench.sizes.loans:,} loans"
    return [beside_release(work, ours, theirs, 20, method, _same_scenario(ours, theirs))]


def _first_run(bench: Bench, side: Side) -> None:
    if "pool" not in side.warm:
        side.run(side.new_folder("first"), inputs.book(bench, inputs.SMALL_LOANS, 1), ["report"])
        side.warm.add("pool")


def _simulated(folder: Path) -> Facts:
    paths = pd.read_parquet(folder / "portfolio" / "paths.parquet")
    ids = pd.read_csv(folder / "portfolio" / "loans.csv", dtype=str).loan_id.tolist()
    prepayments = len(ids) * paths.prepay_rate
    return {
        "reports": len(list(folder.glob("report.html"))),
        "ids": ids,
        "paths": len(paths),
        "prepayments": prepayments.mean(),
        "prepayments_error": prepayments.sem(),
    }


def _same_simulation(ours: Facts, theirs: Facts) -> list[Check]:
    """Defaults and losses are not compared, since late loans and severity are modelled anew.
    Our pool also keeps the defaulted loans whose houses are unsold."""
    own, other = set(ours["ids"]), set(theirs["ids"])
    loans = Check(own >= other, f"our {len(own):,} loans include the yardstick's {len(other):,}")
    counts = [count(name, ours, theirs) for name in ("reports", "paths")]
    return [loans, *counts, within_errors("prepayments", ours, theirs)]


def _scenario(folder: Path, name: str) -> Facts:
    return tasks.probabilities(pd.read_csv(folder / "scenarios" / name / "loans.csv"))


def _same_scenario(ours: Facts, theirs: Facts) -> list[Check]:
    """By the median loan's ratio, since late loans and some metros are now treated otherwise."""
    checks = [count("loans", ours, theirs)]
    for name in tasks.PROBABILITIES:
        ratio = np.nanmedian(np.divide(ours[name], theirs[name]))
        finding = f"the median loan's {name.replace('_', ' ')} is {ratio:.3f} times the yardstick's"
        checks.append(Check(abs(ratio - 1) < _SAME_MODEL, finding))
    return checks
