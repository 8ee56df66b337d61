"""Join the chapters into one page."""

from mortgagelab.launcher.step import step
from mortgagelab.report.page import render_report

with step(snakemake) as config:
    page = render_report(
        config.name, snakemake.params.synthetic, snakemake.input.chapters, snakemake.input.notices
    )
    snakemake.output.page.write_text(page, encoding="utf-8")
