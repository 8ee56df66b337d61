"""The page that compares two runs."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from mortgagelab.figures.comparison import two_models, waterfall
from mortgagelab.files.writing import write_csv
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.page import render_report
from mortgagelab.report.workbook import write_workbook
from mortgagelab.risk.reserves import ALLOWANCES

_LOANS_SHOWN = 10
_OWN_NOTICES = "What each run assumed or left out is listed in its own report, and not here."
_STEPS = [
    "Loans that left take their opening allowance with them. That is not their charge-off.",
    "Ageing and repayments: the other loans take their closing age, balance and rate, in the "
    "economy that was foreseen at the opening.",
    "Economy and forecasts: the observed economy, the closing scenarios and their weights replace "
    "what was foreseen. Each loan is still in its opening stage.",
    "Arrears and stage moves: loans take their closing payment status and other data, and are "
    "staged afresh. CECL has no stages, so it moves with the status alone.",
    "Models and settings: the closing models, multipliers and rules replace the opening ones. This "
    "includes the scaling of the models to a tape's recent record.",
    "New loans come in at their closing allowance.",
]


def write_comparison(
    folder: Path,
    names: tuple[str, str],
    months: tuple[str, str],
    tables: Mapping[str, pd.DataFrame],
    notes: Sequence[str],
    synthetic: bool,
) -> Path:
    """The tables, a workbook and the page, whose path is returned."""
    rolled = "roll_forward" in tables
    title = f"Allowances from {months[0]} to {months[1]}" if rolled else f"One pool at {months[0]}"
    chapter = Chapter(folder / "report/comparison", title, synthetic)
    if rolled:
        _roll_forward(chapter, tables["roll_forward"], tables["stage_moves"], names)
    else:
        _side_by_side(chapter, tables, names)
    _differences(chapter, tables["differences"], ("opening", "closing") if rolled else ("A", "B"))
    chapter.save()
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")
    notices, page = folder / "notices.txt", folder / "report.html"
    notices.write_text("".join(f"{note}\n" for note in (*notes, _OWN_NOTICES)), encoding="utf-8")
    name, chapters = (" to " if rolled else " and ").join(names), [str(chapter.folder)]
    write_workbook(folder / "tables.xlsx", name, synthetic, chapters)
    page.write_text(render_report(name, synthetic, chapters, [str(notices)]), encoding="utf-8")
    return page


def _roll_forward(
    chapter: Chapter, steps: pd.DataFrame, moves: pd.DataFrame, names: tuple[str, str]
) -> None:
    opening, closing = steps.iloc[0], steps.iloc[-1]
    for name, label in ALLOWANCES.items():
        causes = steps[1:-1].set_index("step")[name].rename(str.lower)
        largest = causes.abs().idxmax()
        chapter.headline(
            f"How did the {label} allowance change?",
            f"{closing[name] - opening[name]:+z,.0f}",
            f"from {opening[name] / opening.balance:.2%} to {closing[name] / closing.balance:.2%} "
            f"of the balance. The largest step is {largest}, at {causes[largest]:+z,.0f}.",
        )
    chapter.text(
        f"The run {names[0]} gives the opening allowance, and {names[1]} the closing one. Each "
        "step changes one thing and keeps the steps before it, so the steps sum to the change. "
        "Another order would divide the same change differently."
    )
    caption = "From the opening allowance to the closing one. Red raises it, and blue lowers it."
    chapter.figure("waterfall", waterfall(steps), caption, steps)
    chapter.table(
        "steps",
        steps[["step", *ALLOWANCES, "balance", "loans"]],
        "In money. For arrears and stage moves, the count is of loans that changed their stage.",
        dict.fromkeys(["balance", *ALLOWANCES], ",.0f"),
    )
    chapter.heading("What each step holds")
    chapter.bullets(_STEPS)
    chapter.heading("Stages")
    caption = "The number of loans from each opening stage, by their closing stage."
    chapter.table("stage_moves", moves, caption)


def _side_by_side(
    chapter: Chapter, tables: Mapping[str, pd.DataFrame], names: tuple[str, str]
) -> None:
    segments, measures = tables["segments"], tables["measures"]
    pool = segments.iloc[0]
    for name, label in ALLOWANCES.items():
        a, b = pool[f"{name}_a"], pool[f"{name}_b"]
        chapter.headline(
            f"How does the {label} allowance differ?",
            f"{b - a:+z,.0f}",
            f"{b / pool.balance:.2%} of the balance under {names[1]}, against "
            f"{a / pool.balance:.2%} under {names[0]}",
        )
    chapter.text(
        f"A is the run {names[0]}, and B is {names[1]}. Both hold the same {pool.loans:,} loans, "
        f"with a balance of {pool.balance:,.0f}."
    )
    for unit, spec, caption in (
        ("money", ",.0f", "Amounts, in money."),
        ("share", ".2%", "Rates and shares of the balance."),
    ):
        table = measures[measures.unit == unit].drop(columns="unit")
        chapter.table(unit, table, caption, {"a": spec, "b": spec, "difference": f"+z{spec}"})
    chapter.heading("Where they differ")
    caption = "Each run's allowance by segment. LTV is at origination."
    chapter.figure("segments", two_models(segments, names), caption, segments)
    loans = tables["loans"].head(_LOANS_SHOWN).drop(columns=["ifrs9_a", "ifrs9_b"])
    loans.columns = loans.columns.str.replace(r"_[ab]$", lambda side: side[0].upper(), regex=True)
    chapter.table(
        "loans",
        loans,
        "The loans whose CECL allowance differs most. loans.csv has them all.",
        dict.fromkeys(loans.filter(regex="balance|cecl"), ",.0f")
        | dict.fromkeys(loans.filter(like="pd_"), ".2%"),
    )


def _differences(chapter: Chapter, table: pd.DataFrame, sides: tuple[str, str]) -> None:
    chapter.heading("Models and settings")
    if table.empty:
        chapter.text("The runs have the same loan models, multipliers and settings for reserves.")
    else:
        table = table.set_axis(["what", *sides], axis="columns")
        chapter.table("differences", table, "What differs between the runs.")
