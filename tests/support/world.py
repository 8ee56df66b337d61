"""A tape and an economy taken through the library, each stage when it is first asked for."""

from functools import cached_property

from mortgagelab.config import load_config
from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import choose_basis, describe_loans, history_for
from mortgagelab.factors.panel import write_factor_panel
from mortgagelab.hazards.fitting import fit_hazards
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.readers import read_observations
from mortgagelab.months import parse_month
from mortgagelab.severity.defaults import describe_defaults
from mortgagelab.severity.fitting import fit_severity
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import outstanding_pool
from mortgagelab.synthetic.economy import generate_economy
from mortgagelab.synthetic.freddie_files import write_freddie_files
from mortgagelab.synthetic.loans import generate_tape
from mortgagelab.synthetic.macro_files import write_macro_files
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.tables import read_table


class World:
    def __init__(self, tape_files, macro_files, folder):
        self.config, self.folder = load_config(), folder
        self.tape_files, self.macro_files = list(map(str, tape_files)), list(map(str, macro_files))
        loans, panel = folder / "loans.parquet", folder / "panel.parquet"
        self.summary, self.quality = clean_tape(self.tape_files, self.config.tape, loans, panel)
        self.loans, self.panel = read_table(loans), read_table(panel)
        self.last_month = parse_month(self.summary.last_month)

    @classmethod
    def synthetic(cls, folder, loans, seed=1):
        economy = generate_economy(seed)
        tape = generate_tape(economy, loans, seed)
        write_macro_files(economy, folder / "macro")
        write_freddie_files(tape, folder / "loans", seed)
        world = cls(sorted(folder.glob("loans/*")), sorted(folder.glob("macro/*")), folder)
        world.true_economy, world.true_tape = economy, tape
        return world

    @cached_property
    def history(self):
        return MacroHistory(read_observations(self.macro_files))

    @cached_property
    def basis(self):
        return choose_basis(self.loans, self.history, "auto", self.config.factors.judicial_states)

    @cached_property
    def described(self):
        return describe_loans(self.loans, self.history, self.basis)

    @cached_property
    def economy(self):
        last = self.last_month + JUDICIAL_LIQUIDATION_MONTHS
        return history_for(self.described, self.history, last)

    @cached_property
    def factors(self):
        path = self.folder / "factors.parquet"
        write_factor_panel([self.panel], self.described, self.economy, path)
        return read_table(path)

    def refit(self, rows):
        return fit_hazards(rows, self.basis.specification, self.config.hazards, self.config.binning)

    @cached_property
    def fitted(self):
        return self.refit(self.factors)

    @cached_property
    def losses(self):
        defaults = self.panel[self.panel.defaulted == 1]
        described = describe_defaults(defaults, self.described, self.economy, self.last_month)
        return described.dropna(subset="severity")

    @cached_property
    def models(self):
        severity, _ = fit_severity(self.losses, self.basis.specification, self.config.severity)
        return LoanModels(self.fitted["default"].model, self.fitted["prepay"].model, severity)

    def pool_at(self, as_of):
        """The loans outstanding in a month, and the economy up to it."""
        month = parse_month(as_of)
        pool = outstanding_pool(self.panel, self.described, month)
        return pool, history_for(pool, self.history.until(month), month, month)
