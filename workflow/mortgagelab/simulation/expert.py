"""Terms added to the models by judgment (Stein et al. 2011, section 2.12)."""

from collections.abc import Sequence
from dataclasses import replace

from mortgagelab.config.adjustments import ExpertTerm
from mortgagelab.errors import InputError, notice
from mortgagelab.factors.definitions import (
    FACTORS,
    HAZARD_FACTORS,
    factor_of,
    parts_of,
    require_factors,
)
from mortgagelab.factors.terms import Term
from mortgagelab.simulation.models import LoanModels


def add_expert_terms(models: LoanModels, wanted: Sequence[ExpertTerm]) -> LoanModels:
    """Each adds its coefficient per unit of the factor between `above` and `below`."""
    for expert in wanted:
        model = getattr(models, expert.model)
        if expert.model == "severity":
            require_factors([expert.factor], "expert_terms", FACTORS)
        else:
            require_factors(
                parts_of(expert.factor), "expert_terms", [*HAZARD_FACTORS, *model.inputs]
            )
        factor = factor_of(expert.factor)
        if ":" in expert.factor and (expert.above, expert.below) != (None, None):
            raise InputError(f"expert_terms: the interaction {expert.factor} cannot have a range.")
        low = factor.low if expert.above is None else expert.above
        high = factor.high if expert.below is None else expert.below
        if low >= high:
            raise InputError(
                f"expert_terms: for {expert.factor}, above ({low:g}) must be less than below "
                f"({high:g})."
            )
        ends = [low, high]
        term = Term(
            factor=expert.factor,
            knots=ends,
            values=ends,
            centre=0 if ":" in expert.factor or (expert.above is None and low < -1e9) else low,
            coefficient=expert.coefficient,
        )
        extended = model.model_copy(update={"expert_terms": [*model.expert_terms, term]})
        models = replace(models, **{expert.model: extended})
    for name, model in models.named().items():
        for term in model.expert_terms:
            notice(
                f"By judgment, the {name} model adds {term.coefficient:g} per unit of "
                f"{term.factor} from {term.knots[0]:g} to {term.knots[-1]:g}."
            )
    return models
