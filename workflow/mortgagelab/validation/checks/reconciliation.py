"""The run's measures of loss side by side, and the orderings that must hold among them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.validation.checks.findings import Finding, Level

_ROUNDING = 1e-6  # relative
_SAME = 1e-3  # relative, between two steps that follow one scenario
MEAN_TOLERANCE = 1.25  # multiple by which the simulated mean may pass the baseline or the stress
BASEL_TOLERANCE = 2.0  # Basel's correlation and floors are fixed by rule, not fitted to the pool
_ERRORS = 3  # standard errors of a simulated figure that are allowed for
_LONG_HORIZON = 360  # months: the few loans that outlast it have next to nothing left to lose
COLUMNS = ["figure", "share", "amount", "months", "compared_with", "difference", "explanation"]


@dataclass(frozen=True)
class Losses:
    """What a run has measured so far. Any part may be missing."""

    balance: float
    life_months: int  # until the last loan matures
    # scenarios/summary.csv for the pool, with `months`
    scenarios: pd.DataFrame | None = None
    # portfolio/summary.csv with `months`, and a measure stress_loss if ratings have a stress
    simulation: pd.DataFrame | None = None
    # reserves/scenarios.csv, and the whole pool's row of reserves/segments.csv, with `reverts`
    # for whether CECL reverts to history after a forecast period
    weighted: pd.DataFrame | None = None
    reserves: pd.DataFrame | None = None

    def scenario(self, name: str) -> pd.Series | None:
        rows = [] if self.scenarios is None else self.scenarios[self.scenarios.scenario == name]
        return rows.iloc[0] if isinstance(rows, pd.DataFrame) and len(rows) else None

    def by_scenario(self) -> dict[str, float]:
        """Each scenario's loss over the simulation's horizon or less, and that of the stress behind
        the top rating if none equals it."""
        rows = [] if self.scenarios is None else self.scenarios.itertuples()
        months = self.simulated("expected_loss", "months")
        losses = {row.scenario: row.expected_loss for row in rows if row.months <= months}
        stress = self.simulated("stress_loss")
        if stress > 0 and not np.isclose(list(losses.values()), stress).any():
            losses["risk.top_rating_stress"] = stress
        return losses

    def simulated(self, measure: str, column: str = "value") -> float:
        if self.simulation is None:
            return np.nan
        return float(self.simulation.set_index("measure")[column].get(measure, np.nan))

    @property
    def reverts(self) -> bool:
        return self.reserves is not None and bool(self.reserves.reverts.iloc[0])

    def reserved(self, column: str) -> float:
        if column == "loss_lifetime" and self.weighted is not None:
            return float(self.weighted.loss_lifetime @ self.weighted.weight) / self.balance
        if self.reserves is None or column not in self.reserves:
            return np.nan
        return float(self.reserves[column].iloc[0]) / self.balance


def reconcile(losses: Losses) -> pd.DataFrame:
    """COLUMNS. `share` and `difference` are of the pool's balance, and `months` is the horizon.
    Each figure differs from the one that it is compared with for the reason given."""
    rows = [*_scenario_rows(losses), *_simulated_rows(losses), *_reserve_rows(losses)]
    table = pd.DataFrame(
        rows, columns=["figure", "share", "months", "compared_with", "explanation"]
    )
    table = table.dropna(subset="share").astype({"share": float, "months": float})
    other = table.compared_with.map(dict(zip(table.figure, table.share, strict=True))).astype(float)
    return table.assign(
        amount=table.share * losses.balance,
        months=table.months.clip(upper=losses.life_months).astype("Int64"),
        compared_with=table.compared_with.where(other.notna()),
        difference=table.share - other,
    )[COLUMNS].reset_index(drop=True)


Row = tuple[str, float, float, str | None, str]
_BASELINE = "Scenario baseline"


def _scenario_rows(losses: Losses) -> Iterator[Row]:
    for row in [] if losses.scenarios is None else losses.scenarios.itertuples():
        if row.scenario == "baseline":
            yield (
                _BASELINE,
                row.expected_loss,
                row.months,
                None,
                "One path with no shocks, undiscounted.",
            )
        else:
            figure = f"Scenario {row.scenario}"
            yield figure, row.expected_loss, row.months, _BASELINE, "Another path of the economy."


def _simulated_rows(losses: Losses) -> Iterator[Row]:
    months, mean = losses.simulated("expected_loss", "months"), "Simulated mean"
    reason = "The mean of all paths. Bad ones add more than good ones save."
    yield mean, losses.simulated("expected_loss"), months, _BASELINE, reason
    for level, odds in (("99", "100"), ("99.9", "1,000")):
        reason = f"One path in {odds} loses more."
        yield f"Simulated VaR {level}%", losses.simulated(f"var_{level}"), months, mean, reason


def _reserve_rows(losses: Losses) -> Iterator[Row]:
    if losses.weighted is None:
        return
    life, start, own = losses.life_months, _BASELINE, losses.weighted.set_index("scenario")
    if "baseline" in own.index:
        start = "Reserves' baseline"
        reason = "The loans' whole life, with no pool insurance."
        yield start, own.loss_undiscounted["baseline"] / losses.balance, life, _BASELINE, reason
    weights = ", ".join(f"{name} {weight:.0%}" for name, weight in own.weight.items())
    weighted, cecl, ifrs9 = "Weighted scenarios", "CECL allowance", "IFRS 9 allowance"
    first_year, share = "First year's defaults", losses.reserved
    yield weighted, share("loss_undiscounted"), life, start, f"The weights: {weights}."
    discounted = "Discounted scenarios" if losses.reverts else cecl
    reason = "Discounting, from the sale of each house."
    yield discounted, share("loss_lifetime" if losses.reverts else "cecl"), life, weighted, reason
    if losses.reverts:
        reason = "The economy reverts to its history after the forecast period."
        yield cecl, share("cecl"), life, discounted, reason
    reason = "Stage 1 loans count only the defaults of the first year."
    yield ifrs9, share("ifrs9"), life, discounted, reason
    yield first_year, share("loss_12m"), 12, ifrs9, "All stages count only those defaults."
    reason = "Downturn severity, floors and no discounting."
    yield "Basel expected loss", share("irb_expected_loss"), 12, first_year, reason
    reason = "The formula's bad year, less its expected loss."
    yield "Basel capital", share("irb_capital"), 12, None, reason
    months = losses.simulated("expected_loss", "months")
    reason = "Simulated VaR less the mean, over the whole horizon."
    yield "Economic capital", share("economic_capital"), months, "Basel capital", reason


def check_reconciliation(losses: Losses) -> Iterator[Finding]:
    """An error is an identity that fails. A warning is a figure outside its plausible range."""
    held = 0
    for subject, level, holds, detail in (*_identities(losses), *_ranges(losses)):
        held += holds
        if not holds:
            yield Finding("results_reconcile", subject, level, detail)
    if held:
        detail = f"{held} comparison{'s hold' if held > 1 else ' holds'}."
        yield Finding("results_reconcile", "all", "passed", detail)


Comparison = tuple[str, Level, bool, str]


def _identities(losses: Losses) -> Iterator[Comparison]:
    if losses.weighted is None:
        return
    names = {
        "loss_12m": "the first year's loss",
        "ifrs9": "the IFRS 9 allowance",
        "cecl": "the CECL allowance",
        "loss_lifetime": "the discounted loss",
        "loss_undiscounted": "the undiscounted loss",
        "irb_expected_loss": "Basel's expected loss",
    }
    # Once it reverts, CECL follows other paths than the rest, and may lie on either side of them.
    lifetime = "loss_lifetime" if losses.reverts else "cecl"
    for lower, upper in (
        ("loss_12m", "ifrs9"),
        ("ifrs9", lifetime),
        (lifetime, "loss_undiscounted"),
        ("loss_12m", "irb_expected_loss"),
    ):
        low, high = losses.reserved(lower), losses.reserved(upper)
        detail = f"At {low:.3%}, {names[lower]} exceeds {names[upper]} of {high:.3%}."
        yield f"{lower} and {upper}", "error", bool(low <= high * (1 + _ROUNDING)), detail
    shares = losses.weighted.loss_undiscounted / losses.balance
    total, mixed = losses.reserved("loss_undiscounted"), shares @ losses.weighted.weight
    detail = f"The loans' losses add up to {total:.3%}, but the weighted scenarios to {mixed:.3%}."
    yield "weights", "error", bool(np.isclose(total, mixed, _SAME, 0)), detail
    for name, reserved in zip(losses.weighted.scenario, shares, strict=True):
        if (row := losses.scenario(name)) is not None:
            loss = row.expected_loss + row.pool_insurance
            shorter = row.months < losses.life_months and loss < reserved
            detail = (
                f"Before pool insurance, {name} loses {loss:.3%} as a scenario and {reserved:.3%} "
                "in the reserves. If its file has changed, run both targets again."
            )
            yield name, "error", bool(shorter or np.isclose(loss, reserved, _SAME, 0)), detail


def _ranges(losses: Losses) -> Iterator[Comparison]:
    if losses.simulation is None:
        return
    mean, months = (losses.simulated("expected_loss", column) for column in ("value", "months"))
    noise = _ERRORS * np.nan_to_num(losses.simulated("expected_loss", "std_error"))
    if (baseline := losses.scenario("baseline")) is not None and baseline.months == months:
        detail = (
            f"The simulated mean loss of {mean:.3%} is well below the baseline's "
            f"{baseline.expected_loss:.3%}, though shocks should add to it."
        )
        holds = (mean + noise) * MEAN_TOLERANCE >= baseline.expected_loss
        yield "mean and baseline", "warning", bool(holds), detail
    if (stress := losses.simulated("stress_loss")) > 0:
        detail = (
            f"The simulated mean loss of {mean:.3%} is well above the {stress:.3%} of the stress "
            "behind the top rating. The stress is too mild, or the simulated economy too harsh."
        )
        yield "mean and stress", "warning", bool(mean - noise <= stress * MEAN_TOLERANCE), detail
    # A shorter horizon or a pool policy lowers the simulated losses, but no allowance.
    if (
        losses.reserves is None
        or months < min(losses.life_months, _LONG_HORIZON)
        or losses.simulated("pool_insurance") > 0
    ):
        return
    cecl, basel = (
        losses.reserved("cecl"),
        losses.reserved("irb_capital") + losses.reserved("irb_expected_loss"),
    )
    if not np.isnan(var := losses.simulated("var_99")):
        detail = f"The CECL allowance of {cecl:.3%} exceeds the simulated 99% VaR of {var:.3%}."
        yield "cecl and var_99", "warning", bool(cecl <= var * (1 + _ROUNDING)), detail
    if not np.isnan(var := losses.simulated("var_99.9")):
        detail = (
            f"Basel's loss in one bad year, {basel:.3%}, is over {BASEL_TOLERANCE:g} times the "
            f"simulated 99.9% VaR of {var:.3%} for the loans' whole life. The simulated tail may "
            "be too thin."
        )
        yield "capital and var_99.9", "warning", bool(basel <= BASEL_TOLERANCE * var), detail
