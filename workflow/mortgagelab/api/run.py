"""A run: its settings, pool, models and tables, and what-ifs on them."""

import difflib
import os
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from mortgagelab.api.frames import is_pool, require_consistent, settings_for
from mortgagelab.api.outcomes import Projection, Simulation, as_html, as_text
from mortgagelab.api.stages import STAGE_OF, Stages
from mortgagelab.config import Config, load_config, resolve_config
from mortgagelab.config.loading import change_config
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import FactorBasis
from mortgagelab.files.writing import read_csv
from mortgagelab.launcher import run as launcher
from mortgagelab.launcher.manifest import output_files, settings_of
from mortgagelab.launcher.plan import results_folder
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import HISTORY, read_scenario
from mortgagelab.macro.scenarios import national_path
from mortgagelab.months import format_month
from mortgagelab.resources import NEARBY_RUNS
from mortgagelab.risk.importance import run_tail
from mortgagelab.risk.measures import summarise_portfolio
from mortgagelab.simulation import shards
from mortgagelab.simulation.blocks import PoolSimulator, past_of
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.quarters import nine_quarter_loss_rate, quarterly
from mortgagelab.simulation.scenarios import scenario_economy, summarise_scenario
from mortgagelab.simulation.uncertainty import ModelErrors
from mortgagelab.tape.tables import read_table

_TABLES = (".csv", ".parquet")
_OWN_STRESS = "what-if"


def run_workflow(
    config: Config | Mapping[str, Any] | str | Path | None = None,
    targets: Sequence[str] | str = (),
    cores: int | str | None = None,
) -> "Run":
    """Build what is missing or out of date, as `mortgagelab run` does, and return the run.

    Args:
        config: A config, its settings as a dictionary, or its file. Without one, the demo runs.
        targets: What to build, such as `["fit", "scenarios"]`. By default, everything.
        cores: How many cores to use. By default, all.
    """
    if not isinstance(config, Config):
        config = resolve_config(config) if isinstance(config, Mapping) else load_config(config)
    names = [targets] if isinstance(targets, str) else list(targets)
    launcher.run_workflow(config, names, None if cores is None else str(cores))
    return Run(Stages(config, results_folder(config)))


class Run:
    """The results of a workflow, and the starting point of what-ifs.

    Parts are read on first use. One that the workflow did not build is worked out when it is
    needed. Nothing is ever written to the run's folder.

    Examples:
        >>> import mortgagelab as ml
        >>> run = ml.Run.load("results/demo")
        >>> base = run.expect("baseline").summary()
        >>> fall = run.expect({"price_change": [[24, -0.2]]}).summary()
        >>> print(fall.expected_loss > base.expected_loss)
        True
        >>> slow = run.with_settings(multipliers=[{"prepay": 0.25}])
        >>> len(slow.simulate(paths=100, seed=1).paths)
        100
    """

    def __init__(self, stages: Stages) -> None:
        self._stages = stages

    @classmethod
    def load(cls, folder: str | Path | None = None) -> "Run":
        """Open `results/<name>`, after any target. With no folder, open the run that holds the
        working folder, or else the demo."""
        for path in (Path(place).expanduser() for place in ([folder] if folder else NEARBY_RUNS)):
            if (settings := settings_of(path)) is not None:
                place = path.resolve()
                config = resolve_config(settings | {"results_dir": str(place.parent)})
                return cls(Stages(config, place))
        raise InputError(
            f"{folder or 'results/demo'}: no finished run is there. Make one with `mortgagelab "
            "run`, or name its folder, results/<name>."
        )

    @property
    def config(self) -> Config:
        """Every setting, defaults included."""
        return self._stages.config

    @property
    def folder(self) -> Path:
        """The folder of results that this run was loaded from."""
        return self._stages.root

    @cached_property
    def pool(self) -> pd.DataFrame:
        """One row for each loan that is outstanding at `as_of`: the clean tape's columns, its
        `balance` in money, its `rate` as a fraction, its `age` in months and its multipliers."""
        return read_table(self._stages.file("portfolio/pool.parquet"))

    @cached_property
    def models(self) -> LoanModels:
        """The models of `default`, `prepay`, `severity` and `arrears`, with any expert terms."""
        return LoanModels.load(self._stages.models_folder)

    @cached_property
    def factor_basis(self) -> FactorBasis:
        """The choices behind the models' factors: the specification and the market rate."""
        return FactorBasis.load(self._stages.file("models/factors.json"))

    @property
    def history(self) -> MacroHistory:
        """The observed house prices, unemployment and interest rates."""
        return self._stages.history

    @cached_property
    def economy(self) -> EconomyModel:
        """The model of the economy, fitted to what was known at `as_of`."""
        return EconomyModel.load(self._stages.file("models/economy.json"))

    def tables(self) -> list[str]:
        """The names that `table` takes."""
        files = STAGE_OF if self._is_copy else output_files(self.folder)
        return sorted({name.rpartition(".")[0] for name in files if name.endswith(_TABLES)})

    def table(self, name: str) -> pd.DataFrame:
        """A result by its path in the run's folder, such as `"portfolio/summary"`. Rates and
        ratios are fractions. The manual's list of outputs describes each table.

        A changed copy has the tables of its tape, models and pool. Its losses come from `expect`
        and `simulate`.
        """
        for file in [name] if name.endswith(_TABLES) else [name + end for end in _TABLES]:
            if file in STAGE_OF:
                path = self._stages.file(file)
            elif not (path := self.folder / file).is_file():
                continue
            elif self._is_copy:
                raise InputError(
                    f"{name} was made with the settings and loans of {self.folder}, not with this "
                    "copy's. Use expect() or simulate(), or run_workflow() for every table."
                )
            return read_csv(path) if path.suffix == ".csv" else read_table(path)
        similar = difflib.get_close_matches(name, self.tables(), n=3, cutoff=0.7)
        raise InputError(
            f"{self.folder} has no table {name}. "
            + (f"Did you mean {' or '.join(similar)}? " if similar else "")
            + "tables() lists those that its targets have built."
        )

    def show(self, chapter: str, *exhibits: str) -> None:
        """In a notebook, display the named tables and figures of one of the report's chapters, or
        all of them. A chapter is a folder under `report/`."""
        from mortgagelab.report.results import show  # IPython is slow to import

        if self._is_copy:
            raise InputError("A changed copy has no report. run_workflow() builds one.")
        show(self.folder, chapter, *exhibits)

    def with_settings(self, **settings: Any) -> "Run":
        """A copy with other settings, written as in a config: `simulation={"paths": 500}`.

        A group of settings is laid over the present one, and a list replaces it. The copy redoes
        what those settings bear on, when it is first needed, and shares the rest.
        """
        stages = self._stages
        if stages.selected is not None and (fixed := {"tape", "macro", "as_of"} & {*settings}):
            raise InputError(f"Change {fixed.pop()} before choosing rows of the pool, not after.")
        if "demo" in settings:
            raise InputError("demo makes another tape and economy. Use run_workflow() for that.")
        config = change_config(self.config, settings)
        return Run(Stages(config, stages, stages.selected, stages.month))

    def fit(self) -> "Run":
        """A copy with models that are fitted to this run's tape, under its settings. Its table
        `"models/coefficients"` has the estimates."""
        fitted = self.with_settings(model="fit")
        _ = fitted.models
        return fitted

    def with_pool(self, loans: pd.DataFrame | str | Path, **settings: Any) -> "Run":
        """A copy with the same models and macro series, on other loans.

        Args:
            loans: A tape, as a DataFrame or a file, which is read and cleaned like any other. It
                starts in the month that its dates and balances show, and the economy is fitted up
                to then. With no dates, it starts in this run's month. Or rows of `pool`, which are
                taken as they are, with the multipliers that they carry.
            settings: Changes as for `with_settings`, such as `tape={"columns": {...}}`.
        """
        if isinstance(loans, pd.DataFrame) and is_pool(loans):
            require_consistent(loans, self.pool)
            config = change_config(self.config, {"multipliers": []})
            copy = Run(Stages(config, self._stages, loans.reset_index(drop=True)))
            return copy.with_settings(**settings) if settings else copy
        stages = Stages(self.config, self._stages, month=self.economy.as_of)
        changes: dict[str, Any] = {"as_of": "latest"}
        if self.config.model == "fit":
            changes["model"] = str(stages.scratch / "given")
            self._stages.copy_fitted(stages.scratch / "given")
        tape = settings_for(loans, self.config.tape, stages.scratch)
        config = change_config(self.config.model_copy(update={"tape": tape}), changes)
        stages.config = change_config(config, settings)
        copy = Run(stages)
        _ = copy.pool  # so that a fault in the loans is reported now
        return copy

    def expect(self, scenario: Mapping[str, Any] | str | Path = "baseline") -> Projection:
        """The pool's expected results along one path of the economy.

        Args:
            scenario: A stress as in the config, the name of one, `"history"`, or a scenario file.
                A stress holds pairs of months after `as_of` and fractions, so that
                `{"price_change": [[24, -0.2]]}` is a fall of 20% over two years.
        """
        config, entry = self.config, scenario
        if isinstance(entry, Mapping):
            stresses = {"stresses": {_OWN_STRESS: dict(entry)}}
            config, entry = resolve_config(stresses), _OWN_STRESS
        path = read_scenario(str(entry), config.stresses)
        pool, months = self.pool, self.config.simulation.horizon_months
        if path.name == HISTORY and self.config.as_of == "origination":
            pool = self.table("portfolio/originations")
        economy = scenario_economy(path, pool, self.history, self.economy, months)
        result = expect_along(pool, economy, self.models, months, self.config.insurance.primary)
        quarters = quarterly(result)
        totals = summarise_scenario(result.loans, self.config.insurance.pool)
        totals["nine_quarter_loss_rate"] = nine_quarter_loss_rate(quarters)
        nation = national_path(economy, pool.month.min(), pool.month.max() + months)
        return Projection(path.name, result.loans, result.months, quarters, nation, totals)

    def simulate(self, paths: int | None = None, seed: int | None = None) -> Simulation:
        """Run the pool over simulated economies. `paths` and `seed` are by default the config's,
        and then the results are the workflow's."""
        given = {name: v for name, v in (("paths", paths), ("seed", seed)) if v is not None}
        config = change_config(self.config, {"simulation": given})
        pool, model, settings = self.pool, self.economy, config.simulation
        past, errors = past_of(pool, self.history), ModelErrors.load(self._stages.models_folder)
        simulator = PoolSimulator(pool, past, self.models, settings, config.insurance, errors)
        blocks, threads = shards.shard_blocks(settings.paths, 0, 1), os.cpu_count() or 1
        with tempfile.TemporaryDirectory() as folder:
            shards.write_shard(simulator, model, blocks, Path(folder), threads)
            table = shards.gather_paths([folder])
            loans = shards.gather_loans([folder], pool, len(table))
            months = shards.mean_cash_flows([folder], len(table))

        @cache
        def measure() -> pd.DataFrame:
            tail = run_tail(simulator, model, table.loss.to_numpy(), threads)
            return summarise_portfolio(table, pool, config.risk.levels, tail.paths)

        return Simulation(table, loans, months, measure)

    @property
    def _is_copy(self) -> bool:
        return isinstance(self._stages.origin, Stages)

    def _described(self) -> tuple[str, pd.Series]:
        facts = {
            "folder": str(self.folder),
            "data": "synthetic" if self.config.is_demo else ", ".join(self._tape_names()),
            "models": self.config.model if self.config.model != "fit" else "fitted to the tape",
            "as of": self.config.as_of,
        }
        # Showing a run should not start a long calculation.
        stored = not self._is_copy and (self.folder / "portfolio" / "pool.parquet").is_file()
        if "pool" in vars(self) or stored:
            facts["as of"] = format_month(int(self.pool.month.max()))
            facts["loans"] = f"{len(self.pool):,}"
            facts["balance"] = f"{self.pool.balance.sum():,.0f}"
        title = f"Run {self.config.name}" + ", changed" * self._is_copy
        return title, pd.Series(facts, name="")

    def _tape_names(self) -> list[str]:
        return [Path(file).name for file in self.config.tape.files]

    def __repr__(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return as_text(*self._described())

    def _repr_html_(self) -> str:
        return as_html(*self._described())
