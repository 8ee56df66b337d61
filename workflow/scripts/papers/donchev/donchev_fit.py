"""Fit Donchev's specification to the tape, beside the time-varying fit."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.donchev.claims import measure_tape
from mortgagelab.studies.donchev.fitting import PANEL_COLUMNS, fit_tape, tape_rows
from mortgagelab.studies.scorecard import measured_table
from mortgagelab.tape.tables import Panel

with step(snakemake) as config:
    panel = Panel(snakemake.input.factors, config.fit.until).sample(
        PANEL_COLUMNS, "The fits of the Donchev model"
    )
    rows = tape_rows(panel, MacroHistory.load(snakemake.input.history), config.donchev.rate_series)
    fits = fit_tape(rows, config.hazards.max_missing)
    coefficients = fits.coefficients()
    write_csv(coefficients, snakemake.output.coefficients)
    write_csv(fits.covariances(), snakemake.output.covariances)
    write_csv(fits.baselines(), snakemake.output.baselines)
    measured = measure_tape(coefficients, snakemake.params.synthetic)
    write_csv(measured_table(measured), snakemake.output.measured)
