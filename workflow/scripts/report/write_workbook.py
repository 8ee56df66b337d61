"""Gather the numbers of all chapters in one Excel workbook."""

from mortgagelab.launcher.step import step
from mortgagelab.report.workbook import write_workbook

with step(snakemake) as config:
    write_workbook(
        snakemake.output.workbook, config.name, snakemake.params.synthetic, snakemake.input.chapters
    )
