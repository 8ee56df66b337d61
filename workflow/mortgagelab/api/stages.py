"""The stages from raw files to a pool, each redone only when a setting that it reads has changed.

A stage keeps its files under the names that the workflow gives them: in the run's folder if they
still hold, and otherwise in a temporary one, which goes when the object does.
"""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from mortgagelab.config import Config
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import FactorBasis, choose_basis, describe_loans, history_for
from mortgagelab.factors.own_columns import ChangingColumns, read_own_columns
from mortgagelab.factors.panel import write_factor_panel
from mortgagelab.files.finding import matching_files
from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.events import require_events
from mortgagelab.hazards.fitting import coefficient_table, fit_hazards
from mortgagelab.hazards.roll_rates import fit_tape_arrears, monthly_reports
from mortgagelab.launcher.factors import factors_of_run
from mortgagelab.launcher.plan import model_folder
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import fit_economy
from mortgagelab.macro.readers import read_observations
from mortgagelab.months import format_month, parse_month, to_months
from mortgagelab.severity.defaults import final_losses
from mortgagelab.severity.fitting import fit_severity
from mortgagelab.simulation.expert import add_expert_terms
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.overrides import apply_multipliers
from mortgagelab.simulation.selection import Book, compare_record, select_originations, select_pool
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import Panel, read_batches, read_table

_MODELS = ("default", "prepay", "severity", "arrears")
FILES = {
    "history": ("macro/history.parquet",),
    "tape": (
        *("tape/summary.json", "tape/loans.parquet", "tape/panel.parquet"),
        *("tape/after_default.parquet", "tape/quality.csv", "tape/rejected.csv"),
    ),
    "own_columns": ("factors/own_columns.parquet",),
    "loans": ("factors/loans.parquet", "models/factors.json"),
    "factors": ("factors/panel.parquet",),
    "fitted": (
        *("hazards/coefficients.csv", "severity/coefficients.csv"),
        *(f"fitted/{name}.json" for name in _MODELS),
    ),
    "models": ("models/coefficients.csv", *(f"models/{name}.json" for name in _MODELS)),
    "economy": ("models/economy.json",),
    "pool": ("portfolio/pool.parquet", "portfolio/overrides.csv"),
    "originations": ("portfolio/originations.parquet",),
}
STAGE_OF = {file: stage for stage, files in FILES.items() for file in files}


def _is_usable(run: Path, stage: str) -> bool:
    """Version 0.1.0 described loans in fewer columns, so what it made of its tape is made again."""
    if stage in ("loans", "factors", "pool", "originations"):
        loans = run / FILES["loans"][0]
        if loans.is_file() and "rate_step" not in pq.read_schema(loans).names:
            return False
    return (run / FILES[stage][0]).is_file()


class Stages:
    """`origin` is a run's folder, or the stages that these are a changed copy of. `selected` stands
    in for the pool's loans, and `month` dates a snapshot that nothing else dates."""

    def __init__(
        self,
        config: Config,
        origin: "Path | Stages",
        selected: pd.DataFrame | None = None,
        month: str | None = None,
    ) -> None:
        self.config, self.origin, self.selected, self.month = config, origin, selected, month
        self.root: Path = origin if isinstance(origin, Path) else origin.root
        self._done: set[str] = set()

    @cached_property
    def scratch(self) -> Path:
        folder = Path(tempfile.mkdtemp(prefix="mortgagelab-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for file in STAGE_OF:
            (folder / file).parent.mkdir(exist_ok=True)
        return folder

    def file(self, name: str) -> Path:
        stage = STAGE_OF[name]
        if isinstance(self.origin, Path):
            if _is_usable(self.origin, stage):
                return self.origin / name
        elif not self._changed(stage, self.origin):
            return self.origin.file(name)
        if stage not in self._done:
            getattr(self, f"_make_{stage}")(*(self.scratch / file for file in FILES[stage]))
            self._done.add(stage)
        return self.scratch / name

    @cached_property
    def history(self) -> MacroHistory:
        if isinstance(self.origin, Stages) and not self._changed("history", self.origin):
            return self.origin.history
        return MacroHistory.load(self.file("macro/history.parquet"))

    @cached_property
    def summary(self) -> TapeSummary:
        return TapeSummary.load(self.file("tape/summary.json"))

    @property
    def models_folder(self) -> Path:
        return self.file("models/coefficients.csv").parent

    def copy_fitted(self, folder: Path) -> None:
        """The fitted models, without expert terms, as a folder that `model` can name."""
        folder.mkdir()
        for name in ("models/factors.json", "models/coefficients.csv", *FILES["fitted"][2:]):
            if self.file(name).is_file():  # format 1 has no arrears.json
                shutil.copy(self.file(name), folder)

    def _changed(self, stage: str, origin: "Stages") -> bool:
        if stage in ("pool", "originations") and self.selected is not origin.selected:
            return True
        if stage == "economy":
            months = {s.summary.as_of_month(s.config.as_of) for s in (self, origin)}
            if len(months) > 1:
                return True
        return any(
            self._changed(need.removeprefix("@"), origin)
            if need.startswith("@")
            else getattr(self.config, need) != getattr(origin.config, need)
            for need in self._needs(stage, origin)
        )

    def _needs(self, stage: str, origin: "Stages") -> Iterator[str]:
        """The settings that a stage reads and, marked with @, the stages."""
        fits = self.config.model == "fit"
        yield from {
            "history": ["macro"],
            "tape": ["tape"],
            "own_columns": ["@tape", "model", "hazards"],
            "loans": ["@tape", "@history", "model", *(["factors", "hazards"] if fits else [])],
            "factors": ["@loans", "hazards", "expert_terms"],
            "fitted": ["@loans", "fit", "binning", "severity"],
            "models": ["model", "expert_terms", *(["@fitted"] if fits else [])],
            "economy": ["@history", "economy"],
            "pool": ["@loans", "@models", "as_of", "seasoning", "multipliers"],
            "originations": ["@loans", "multipliers"],
        }[stage]
        redated = self.config.as_of != origin.config.as_of
        if stage == "tape" and redated and origin.summary.kind != "panel":
            yield "as_of"

    @cached_property
    def _imported(self) -> Path | None:
        return None if self.config.model == "fit" else model_folder(self.config.model)

    @cached_property
    def _tape_files(self) -> list[str]:
        files = self.config.tape.files or [str(self.root / "synthetic/loans")]
        return matching_files(files, "tape.files")

    @cached_property
    def _changing(self) -> ChangingColumns:
        wanted = factors_of_run(self.config, self._imported)[1]
        own = self.file("factors/own_columns.parquet") if wanted else ""
        return ChangingColumns.load(own, self.file("models/factors.json"))

    def _loans(self) -> pd.DataFrame:
        return read_table(self.file("factors/loans.parquet"))

    def _make_history(self, history: Path) -> None:
        macro = self.config.macro
        files = matching_files(macro.dir or [str(self.root / "synthetic/macro")], "macro.dir")
        MacroHistory(read_observations(files, macro), macro.fed_prices).save(history)

    def _make_tape(
        self, summary: Path, loans: Path, panel: Path, after: Path, quality: Path, rejected: Path
    ) -> None:
        settings, as_of = self.config.tape, self.config.as_of
        if as_of[0].isdigit() and not settings.snapshot_month:
            settings = settings.model_copy(update={"snapshot_month": as_of})
        latest = self.month or format_month(self.history.last_month)
        cleaned, table = clean_tape(
            *(self._tape_files, settings, loans, panel),
            latest_month=latest,
            rejected=rejected,
            after_default=after,
        )
        cleaned.save(summary)
        write_csv(table, quality)

    def _make_own_columns(self, columns: Path) -> None:
        names = factors_of_run(self.config, self._imported)[1]
        tape = self.file("tape/loans.parquet").parent
        read_own_columns(names, self._tape_files, self.config.tape, tape).to_parquet(columns)

    def _make_loans(self, described: Path, chosen: Path) -> None:
        config, loans = self.config, read_table(self.file("tape/loans.parquet"))
        first, last = to_months(loans.origination).min(), parse_month(self.summary.last_month)
        self.history.require_cover(first, last, config.macro.max_carry_months)
        if self._imported:
            basis = FactorBasis.load(self._imported / "factors.json")
        elif self.summary.kind != "panel":
            raise InputError("The tape has no history of payments or defaults to fit models to.")
        else:
            require_events(self.summary.defaults, "default")
            require_events(self.summary.prepayments, "prepay")
            states, rate = config.factors.judicial_states, config.factors.subprime_rate
            specification = config.hazards.specification
            basis = choose_basis(loans, self.history, specification, states, rate == "by_quarter")
        basis.save(chosen)
        describe_loans(loans, self.history, basis).to_parquet(described)

    def _make_factors(self, factors: Path) -> None:
        loans, changing = self._loans(), self._changing
        economy = history_for(loans, self.history, parse_month(self.summary.last_month))
        names = [*factors_of_run(self.config, self._imported)[0], *changing.factors()]
        batches = read_batches(self.file("tape/panel.parquet"))
        write_factor_panel(batches, loans, economy, factors, names, changing)

    def _make_fitted(self, of_hazards: Path, of_severity: Path, *files: Path) -> None:
        config, loans, last = self.config, self._loans(), self.summary.last_month
        until, panels = config.fit.until, [self.file(name) for name in FILES["tape"][2:4]]
        specification = FactorBasis.load(self.file("models/factors.json")).specification
        factors = Panel(self.file("factors/panel.parquet"), until, self.scratch)
        hazards = fit_hazards(factors, specification, config.hazards, config.binning)
        write_csv(coefficient_table(hazards, specification), of_hazards)
        losses = final_losses(panels[0], loans, self.history, last, until)
        severity, coefficients = fit_severity(losses, specification, config.severity)
        write_csv(coefficients, of_severity)
        economy = history_for(loans, self.history, parse_month(last))
        reports = monthly_reports(Panel(panels[0], until), Panel(panels[1], until), loans, economy)
        arrears = fit_tape_arrears(reports, config.tape.default_definition)
        models = hazards["default"].model, hazards["prepay"].model, severity, arrears
        for model, file in zip(models, files, strict=True):
            model.save(file)

    def _make_models(self, coefficients: Path, *files: Path) -> None:
        if source := self._imported:
            tables = [source / "coefficients.csv"]
        else:
            *tables, first = (self.file(name) for name in FILES["fitted"][:3])
            source = first.parent
        models = add_expert_terms(LoanModels.load(source), self.config.expert_terms)
        for name, file in zip(_MODELS, files, strict=True):
            getattr(models, name).save(file)
        write_csv(pd.concat(pd.read_csv(table, dtype=str) for table in tables), coefficients)

    def _make_economy(self, model: Path) -> None:
        month = self.summary.as_of_month(self.config.as_of)
        fit_economy(self.history, month, self.config.economy).save(model)

    def _make_pool(self, file: Path, report: Path) -> None:
        if self.selected is not None:
            pool, overrides = apply_multipliers(self.selected, self.config.multipliers, {})
        else:
            panels = [self.file(name) for name in FILES["tape"][2:4]]
            models = LoanModels.load(self.models_folder)
            book, record = Book(self.summary, self._loans(), panels, self.history, models), None
            if self.config.seasoning.mid_course and self.summary.kind == "panel":
                record = compare_record(book, self.file("factors/panel.parquet"), self.config)
            pool, overrides = select_pool(book, self._changing, record, self.config)
        pool.to_parquet(file)
        write_csv(overrides, report)

    def _make_originations(self, file: Path) -> None:
        loans = self._loans()
        if self.selected is not None:
            loans = loans[loans.loan_id.isin(self.selected.loan_id)]
        select_originations(loans, self._changing, self.config).to_parquet(file)
