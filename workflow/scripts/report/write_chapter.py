"""Write one chapter of the report: its text, figures and tables."""

import gc
from importlib import import_module

from mortgagelab.launcher.step import step
from mortgagelab.report.chapter import Chapter

# Drawing makes millions of small objects, and frequent collections take a seventh of its time.
gc.set_threshold(200_000)

with step(snakemake) as config:
    module = import_module(f"mortgagelab.report.chapters.{snakemake.params.chapter}")
    chapter = Chapter(snakemake.output.folder, module.TITLE, snakemake.params.synthetic)
    module.build(chapter, snakemake.input, config)
    chapter.save()
