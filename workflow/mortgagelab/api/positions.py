"""A run's allowances, with all that is needed to work them out again."""

from functools import partial

import numpy as np

from mortgagelab.api.run import Run
from mortgagelab.errors import InputError
from mortgagelab.macro.scenario_files import Scenario, read_scenarios, scenario_name
from mortgagelab.risk.capital import irb_capital
from mortgagelab.risk.outlook import Outlook, saved_scenario
from mortgagelab.risk.reserves import ALLOWANCES
from mortgagelab.risk.roll_forward import Basis, Position

_SAME = 1e-6  # of an allowance


def position_of(run: Run, name: str) -> tuple[Position, list[str]]:
    """The allowances that the run reported, or would report, and any doubts about them."""
    config, pool, reported = run.config, run.pool, "reserves/loans" in run.tables()
    scenarios = [_scenario(run, s.scenario, reported) for s in config.reserves.scenarios]
    outlook_for = partial(Outlook.build, scenarios, history=run.history, model=run.economy)
    basis = Basis(
        outlook_for, run.models, config.insurance.primary, config.reserves, run.factor_basis
    )
    fresh = basis.value(pool)
    if not reported:
        return Position(pool, fresh.join(irb_capital(fresh, config.reserves.capital)), basis), []
    loans = run.table("reserves/loans")
    if list(loans.loan_id) != list(pool.loan_id) or not np.allclose(loans.balance, pool.balance):
        raise InputError(
            f"{run.folder}: its reserves are of an earlier pool. Run it again with "
            "--target reserves."
        )
    doubts = [
        f"{name} reported {loans[column].sum():,.0f} under {label}, but its settings now give "
        f"{fresh[column].sum():,.0f}. Another version of mortgagelab made it, or its reserves are "
        "out of date. The reported figure is used, and the gap counts as a change of model."
        for column, label in ALLOWANCES.items()
        if not np.isclose(loans[column].sum(), fresh[column].sum(), rtol=_SAME)
    ]
    return Position(pool, loans, basis), doubts


def _scenario(run: Run, entry: str, reported: bool) -> Scenario:
    """As the run saved it, since a scenario's file may since hold a newer forecast."""
    saved = run.folder / "reserves/by_scenario" / f"{scenario_name(entry)}.parquet"
    scenario = saved_scenario(saved) if reported and saved.is_file() else None
    return scenario or read_scenarios([entry], run.config.stresses).popitem()[1]
