"""Where the Snakefile, the default config and the report's templates are."""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parent
_PACKAGED = LIBRARY / "_project"
PROJECT = _PACKAGED if _PACKAGED.is_dir() else LIBRARY.parents[1]
# Where a notebook looks for a run if it is given none
NEARBY_RUNS = (".", "..", "results/demo", "../results/demo")
