"""Default and prepayment hazards: binning, Cox regression, baselines and LTV bands."""

from mortgagelab.hazards.cox import CoxFit, fit_cox

__all__ = ["CoxFit", "fit_cox"]
