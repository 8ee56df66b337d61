"""Where the Snakefile, the default config, the report's templates and the user's cache are."""

import os
from pathlib import Path

LIBRARY = Path(__file__).resolve().parent
_PACKAGED = LIBRARY / "_project"
PROJECT = _PACKAGED if _PACKAGED.is_dir() else LIBRARY.parents[1]
SHIPPED_ESTIMATES = PROJECT / "data" / "reference" / "long-history" / "estimates.json"
# Where a notebook looks for a run if it is given none
NEARBY_RUNS = (".", "..", "results/demo", "../results/demo")


def cache_folder() -> Path:
    """For compiled code and shared results. It may be deleted at any time."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(home, "mortgagelab")
