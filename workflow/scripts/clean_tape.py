"""Clean the raw loan files into one loan table and one panel."""

from mortgagelab.files.finding import matching_files
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import format_month
from mortgagelab.tape.cleaning import clean_tape

with step(snakemake) as config:
    settings, latest_month = config.tape, None
    if snakemake.input.economy:
        latest_month = format_month(MacroHistory.load(snakemake.input.economy).last_month)
        if config.as_of[0].isdigit() and not settings.snapshot_month:
            settings = settings.model_copy(update={"snapshot_month": config.as_of})
    summary, quality = clean_tape(
        matching_files(snakemake.input.files, "tape.files"),
        settings,
        snakemake.output.loans,
        snakemake.output.panel,
        snakemake.threads,
        rejected=snakemake.output.rejected,
        latest_month=latest_month,
    )
    summary.save(snakemake.output.summary)
    write_csv(quality, snakemake.output.quality)
