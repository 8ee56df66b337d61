"""Donchev (2009): the paper's exhibits, then what matches and what does not."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config import Config
from mortgagelab.config.donchev import DonchevSettings
from mortgagelab.figures import donchev as figures
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.chapters.donchev_fits import add_bias, add_tape_fit
from mortgagelab.report.scores import add_scorecard
from mortgagelab.studies.donchev import example
from mortgagelab.studies.donchev.notes import note_layers, note_losses
from mortgagelab.studies.donchev.pool import after_decline
from mortgagelab.studies.donchev.storm import YEAR, StormResults, variants
from mortgagelab.studies.tables import select

TITLE = "Donchev (2009): default intensity and RMBS notes"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    settings = config.donchev
    names = {"scenario": str, "note": str}
    results = StormResults(
        baselines=pd.read_csv(inputs.calibration),
        losses=pd.read_parquet(inputs.losses),
        summary=pd.read_csv(inputs.summary, dtype=names, keep_default_na=False),
        notes=pd.read_csv(inputs.notes, dtype=names, keep_default_na=False),
    )
    chapter.text(
        "A Cox model turns debt to income, unemployment and a short rate into a probability of "
        "default. Simulated economies and recoveries then give the losses of a Dutch pool and its "
        "notes. The paper uses the numbers 5.3 and 5.4 twice; here they are marked a and b."
    )
    _single_loan(chapter, settings)
    _storm(chapter, results, settings)
    _longer_horizons(chapter, results, settings)
    _path_consistent(chapter, results, settings)
    add_tape_fit(chapter, inputs)
    add_bias(chapter, inputs, settings)
    _verdicts(chapter, pd.read_csv(inputs.scores), results, settings)
    add_scorecard(chapter, inputs.scores)


def _single_loan(chapter: Chapter, settings: DonchevSettings) -> None:
    chapter.heading("One loan")
    chance = example.example_default_probability(settings)
    chapter.text(
        f"The example loan, {settings.example.age} months old, defaults within a year with "
        f"probability {chance:.4%}. Its expected loss is "
        f"{chance * (1 - settings.recovery.mean):.3%}."
    )
    chosen, decline = variants(settings), settings.featured_decline
    betas = {
        "From the printed moments": chosen["implied"].recovery,
        f"The same after a {decline:.0%} decline": after_decline(
            chosen["implied"].recovery, decline
        ),
        "From the printed parameters": chosen["stated"].recovery,
    }
    edges = np.linspace(0, 1, 201)
    densities = pd.concat(
        pd.DataFrame(
            {
                "distribution": f"{name}: Beta({beta.alpha:.3f}, {beta.beta:.3f})",
                "recovery": (edges[1:] + edges[:-1]) / 2,
                "density": np.diff(beta.cdf(edges)) / np.diff(edges),
            }
        )
        for name, beta in betas.items()
    )
    caption = "Figure 4.1. Beta distributions of the recovery."
    chapter.figure("figure_4_1", figures.recovery_densities(densities), caption, densities, False)

    curves = example.example_curves(settings)
    caption = (
        "Figures 5.3a, 5.4a, A5 and A6. The baseline and the example loan's lifetime. The paper "
        "prints two points of them, and the rest is private."
    )
    chapter.figure("figure_5_3a", figures.lifetime_curves(curves), caption, curves, False)

    scenarios = example.example_scenarios(settings)
    series = {"Short rate": scenarios["standard"].rate}
    series |= {f"Unemployment, {name}": paths.unemployment for name, paths in scenarios.items()}
    levels = {"lowest": 0, "p05": 0.05, "p95": 0.95, "highest": 1}
    fans = pd.concat(
        pd.DataFrame(
            {"series": name, "month": np.arange(YEAR + 1), "mean": paths.mean(axis=0)}
            | {column: np.quantile(paths, level, axis=0) for column, level in levels.items()}
        )
        for name, paths in series.items()
    )
    caption = f"Figures A7 and A10 to A12. {settings.example.paths:,} paths of the economy."
    chapter.figure("figure_a7", figures.scenario_fans(fans), caption, fans, False)

    draws = example.example_draws(settings)
    caption = "Figures A13 to A15. The example loan on the paths of the standard scenario."
    chapter.figure("figure_a13", figures.loan_distributions(draws), caption, draws, False)


def _storm(chapter: Chapter, results: StormResults, settings: DonchevSettings) -> None:
    chapter.heading("The Storm 2007-I deal")
    yearly = select(results.baselines, variant="implied").yearly_baseline.item()
    source = f"calibrated to a mean loss of {settings.baseline.mean_loss:.4%}"
    from_example = float(example.example_model(settings).baseline(YEAR))
    chapter.text(
        f"The baseline hazard is private. Its increment in a year, {yearly:.3g}, is "
        f"{'set in the config' if settings.baseline.yearly else source}; nothing else is fitted. "
        f"For comparison, the example loan implies {from_example:.3g} a year over its life so far. "
        f"The exhibits follow the implied reading, on {settings.paths:,} paths."
    )
    pool = pd.DataFrame([settings.pool.model_dump()]).rename(columns={"age": "age_in_months"})
    chapter.table("table_5_3", pool, "Table 5.3. The pool's loans are all alike.", {"dti": ".1%"})
    case = {"variant": "implied", "months": YEAR}
    summary = select(results.summary, **case, scenario="standard", decline=0)
    chapter.table(
        "table_5_4a",
        summary[["measure", "value", "std_error"]],
        "Table 5.4a. The pool's loss in a year of the standard scenario.",
        dict.fromkeys(["value", "std_error"], ".4%"),
    )
    layers = note_layers(settings.deal, YEAR)
    chapter.table(
        "table_5_4b",
        layers.reset_index(names="note"),
        "Table 5.4b. The notes, and the pool losses between which each is lost within a year.",
        dict.fromkeys(layers, ".2%"),
    )
    for numbers, scenario, decline in (
        (("5.3b", "5.4b"), "standard", 0.0),
        (("5.5", "5.6"), "base", 0.0),
        (("5.7", "5.8"), "stress", 0.0),
        (("5.9", "5.91"), "stress", settings.featured_decline),
    ):
        _loss_figure(chapter, results, settings, numbers, YEAR, scenario, decline)
    caption = "Table 5. Probability that a note loses anything in a year, by market value decline."
    _note_table(chapter, "table_5", select(results.notes, **case), caption)


def _longer_horizons(chapter: Chapter, results: StormResults, settings: DonchevSettings) -> None:
    horizons = [months for months in results.summary.months.unique() if months != YEAR]
    if not horizons:
        return
    chapter.heading("Other horizons")
    labour, longest = settings.unemployment, max(YEAR, *horizons)
    chapter.text(
        "The paper prints no number for these, and one year says nothing of the baseline at other "
        "ages. We assume that it is constant in age, that unemployment keeps its drift, and that "
        "the excess spread of the whole horizon absorbs losses first. The base scenario's mean "
        f"unemployment then reaches {labour.start * (1 + labour.drifts['base']) ** longest:.1%} "
        f"after {longest} months. The hazard is exponential in it, so a long horizon shows how the "
        "model extrapolates and is no forecast."
    )
    decline = settings.featured_decline
    for months, numbers in ((2 * YEAR, ("A18", "A19")), (3 * YEAR, ("A20", "A21"))):
        if months in horizons:
            _loss_figure(chapter, results, settings, numbers, months, "base", decline)
    table = _compare(results, ["variant", "months"], scenario="base", decline=decline)
    table = table[table.variant.isin(["implied", "path_consistent"])]
    caption = f"Pool loss by horizon, in the base scenario with a {decline:.0%} decline."
    chapter.table("horizons", table, caption, dict.fromkeys(table.columns[2:], ".2%"))


def _path_consistent(chapter: Chapter, results: StormResults, settings: DonchevSettings) -> None:
    chapter.heading("The hazard along the path")
    case = {"months": YEAR, "scenario": "stress", "decline": settings.featured_decline}
    hit = _compare(results, ["variant"], **case).set_index("variant").any_note_hit
    chapter.text(
        "The paper's numbers apply the economy of the horizon's last month to all its months. The "
        "path-consistent variant gives each month its own, and finds its baseline in the same way. "
        f"In a year of stress with a {settings.featured_decline:.0%} decline, a note is then hit "
        f"on {hit['path_consistent']:.2%} of the paths, against {hit['implied']:.2%}."
    )
    labels = {"implied": "From the last month's economy", "path_consistent": "Along the path"}
    tails = pd.concat(
        pd.DataFrame(
            {
                "hazard": label,
                "loss": np.sort(select(results.losses, variant=variant, **case).loss),
                "exceeded": np.arange(settings.paths, 0, -1) / settings.paths,
            }
        )
        for variant, label in labels.items()
    )
    figure = figures.timing_comparison(tails, note_layers(settings.deal, YEAR).attachment.min())
    chapter.figure("timing", figure, "The pool's loss in that case, both ways.", tails, False)
    notes = select(results.notes, variant="path_consistent", months=YEAR)
    _note_table(chapter, "table_5_path", notes, "Table 5 with the hazard along the path.", True)


def _verdicts(
    chapter: Chapter, scores: pd.DataFrame, results: StormResults, settings: DonchevSettings
) -> None:
    def matches(exhibit: str, reading: str) -> str:
        rows = select(scores, exhibit=exhibit, reading=reading)
        tested = rows.verdict[rows.verdict.isin(["match", "differs"])]
        return f"{(tested == 'match').sum()} of {len(tested)}"

    chapter.heading("What matches, and what does not")
    implied, stated = (variants(settings)[name].recovery for name in ("implied", "stated"))
    zeros = (select(scores, exhibit="table 5").drop_duplicates("item").published == 0).sum()
    points = [
        f"Under the implied reading, {matches('table 5.4a', 'implied')} tested figures of table "
        f"5.4a match, and {matches('table 5', 'implied')} cells of table 5, where "
        f"{zeros} are printed as zero. It takes recoveries "
        "from the printed moments, and puts the excess spread beneath every note's enhancement.",
        f"Under the stated reading, {matches('table 5.4a', 'stated')} and "
        f"{matches('table 5', 'stated')} match. It takes the printed Beta parameters, whose mean "
        f"is {stated.mean:.1%} where the moments say {implied.mean:.1%}, and hits a note at its "
        "enhancement alone. Nothing in it is fitted: its baseline is the worked example's. The "
        "variant stated_calibrated below fits that baseline too.",
        "Tables 5.2 and A3 print different coefficients for one model. The variant named appendix "
        "below uses those of table A3.",
    ]
    differing = scores[(scores.verdict == "differs") & (scores.exhibit != "table 5")].fillna("")
    for row in differing.drop_duplicates(["exhibit", "item"], keep="last").itertuples():
        values = (
            f"{row.published:g} in the paper, {row.reproduced:.5g} under the {row.reading} reading"
        )
        is_claim = (row.published, row.reproduced) == (1, 0)
        outcome = "this does not hold" if is_claim else values
        points.append(f"{row.exhibit.capitalize()}, {row.item}: {outcome}. {row.note}".strip())
    chapter.bullets(points)
    year = _compare(results, ["variant"], months=YEAR, scenario="standard", decline=0)
    stress = _compare(
        results, ["variant"], months=YEAR, scenario="stress", decline=settings.featured_decline
    )
    table = results.baselines.merge(year.drop(columns="any_note_hit")).merge(
        stress[["variant", "any_note_hit"]].rename(columns={"any_note_hit": "hit_under_stress"})
    )
    chapter.table(
        "variants",
        table,
        "Table 5.4a under each set of conventions, and the share of paths on which a note is hit "
        f"under stress with a {settings.featured_decline:.0%} decline.",
        dict.fromkeys(year.columns[1:], ".4%")
        | {"yearly_baseline": ".2e", "hit_under_stress": ".2%"},
    )


def _compare(results: StormResults, by: list[str], **case: object) -> pd.DataFrame:
    table = select(results.summary, **case).pivot_table("value", by, "measure", sort=False)
    table["any_note_hit"] = select(results.notes, **case).groupby(by).default_probability.max()
    return table.rename_axis(columns=None).reset_index()


def _loss_figure(
    chapter: Chapter,
    results: StormResults,
    settings: DonchevSettings,
    numbers: tuple[str, str],
    months: int,
    scenario: str,
    decline: float,
) -> None:
    case = {"months": months, "scenario": scenario, "decline": decline}
    loss = select(results.losses, variant="implied", **case).loss.to_numpy()
    layers = note_layers(settings.deal, months)
    paths = note_losses(loss, layers).add_prefix("note_")
    paths.insert(0, "pool_loss", loss)
    chapter.figure(
        f"figure_{numbers[0].lower().replace('.', '_')}",
        figures.pool_and_notes(paths, layers, (f"{numbers[0]} Pool", f"{numbers[1]} Notes")),
        f"Figures {numbers[0]} and {numbers[1]}. Losses over {months} months of the {scenario} "
        f"scenario, with {f'a {decline:.0%}' if decline else 'no'} market value decline. "
        "A note starts to lose at its dashed line, drawn if any path reaches it.",
        paths,
        synthetic=False,
    )


def _note_table(
    chapter: Chapter, name: str, notes: pd.DataFrame, caption: str, folded: bool = False
) -> None:
    table = notes.pivot_table("default_probability", ["note", "decline"], "scenario", sort=False)
    table = table.loc[list(notes.note.unique())].add_suffix("_scenario")
    formats = dict.fromkeys(table, ".2%") | {"decline": ".0%"}
    chapter.table(name, table.reset_index(), caption, formats, folded)
