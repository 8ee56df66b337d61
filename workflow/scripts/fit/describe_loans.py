"""Give each loan its regions and the economy at its origination."""

from mortgagelab.factors.loans import FactorBasis, choose_basis, describe_loans
from mortgagelab.hazards.events import require_events
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month, to_months
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    tape = TapeSummary.load(snakemake.input.tape)
    if not snakemake.input.basis:
        require_events(tape.defaults, "default")
        require_events(tape.prepayments, "prepay")
    loans = read_table(snakemake.input.loans)
    history = MacroHistory.load(snakemake.input.history)
    history.require_cover(
        to_months(loans.origination).min(),
        parse_month(tape.last_month),
        config.macro.max_carry_months,
    )
    if snakemake.input.basis:
        basis = FactorBasis.load(snakemake.input.basis)
    else:
        specification = snakemake.params.specification
        states, by_quarter = (
            config.factors.judicial_states,
            config.factors.subprime_rate == "by_quarter",
        )
        basis = choose_basis(loans, history, specification, states, by_quarter)
    basis.save(snakemake.output.basis)
    describe_loans(loans, history, basis).to_parquet(snakemake.output.loans)
