"""Default and prepayment hazards: binning, Cox regression, baselines and LTV bands."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mortgagelab.hazards.cox import CoxFit, fit_cox

__all__ = ["CoxFit", "fit_cox"]


def __getattr__(name: str) -> Any:
    """On first use, since planning a run needs the models but not the compiler."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.cox"), name)
