"""Clean the raw loan files into one loan table and one panel."""

from pathlib import Path

from mortgagelab.files.finding import matching_files
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import format_month
from mortgagelab.tape.cleaning import clean_shards, clean_tape

with step(snakemake) as config:
    settings, latest_month = config.tape, None
    if snakemake.input.economy:
        latest_month = format_month(MacroHistory.load(snakemake.input.economy).last_month)
        if config.as_of[0].isdigit() and not settings.snapshot_month:
            settings = settings.model_copy(update={"snapshot_month": config.as_of})
    tables = snakemake.output.loans, snakemake.output.panel
    others = {name: snakemake.output[name] for name in ("rejected", "after_default")}
    if shards := [Path(shard) for shard in snakemake.input.shards]:
        summary, quality = clean_shards(
            shards, settings, *tables, threads=snakemake.threads, **others
        )
    else:
        files = matching_files(settings.files or snakemake.input.files, "tape.files")
        summary, quality = clean_tape(
            files, settings, *tables, snakemake.threads, latest_month=latest_month, **others
        )
    summary.save(snakemake.output.summary)
    write_csv(quality, snakemake.output.quality)
