"""The whole config."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from mortgagelab.config.adjustments import ExpertTerm, Multiplier, SeasoningSettings
from mortgagelab.config.base import Section, UserPath, from_config_folder, month_or
from mortgagelab.config.deal import DealSettings
from mortgagelab.config.demo import DemoSettings
from mortgagelab.config.donchev import DonchevSettings
from mortgagelab.config.economy import EconomySettings
from mortgagelab.config.ekhaus import EkhausSettings
from mortgagelab.config.insurance import InsuranceSettings
from mortgagelab.config.kabai import KabaiSettings
from mortgagelab.config.macro import MacroSettings
from mortgagelab.config.models import (
    BandSettings,
    BinningSettings,
    CrossCheckSettings,
    FactorSettings,
    FitSettings,
    HazardSettings,
    SeveritySettings,
)
from mortgagelab.config.rajaratnam import RajaratnamSettings
from mortgagelab.config.reference import ReferencePrimeSettings
from mortgagelab.config.reserves import ReserveSettings
from mortgagelab.config.risk import RiskSettings
from mortgagelab.config.scenarios import ScenarioList, Stresses
from mortgagelab.config.simulation import SimulationSettings
from mortgagelab.config.tape import TapeSettings
from mortgagelab.config.validation import BacktestSettings

REFERENCE_MODELS = ("reference-prime", "reference-subprime")


def _folder_name(value: Any) -> str:
    if not isinstance(value, str | int) or not re.fullmatch(r"\w[\w .+-]*", str(value)):
        raise ValueError("names a folder, so use letters, digits, spaces and . _ + - only")
    return str(value)


def _model_source(value: str, info: ValidationInfo) -> str:
    return value if value in ("fit", *REFERENCE_MODELS) else from_config_folder(value, info)


class Config(Section):
    """Every setting of a run, validated. `config/default.yaml` explains each."""

    name: Annotated[str, BeforeValidator(_folder_name)]
    results_dir: UserPath | None
    tape: TapeSettings
    macro: MacroSettings
    model: Annotated[str, AfterValidator(_model_source)]
    as_of: Annotated[str, BeforeValidator(month_or("latest", "origination"))]
    factors: FactorSettings
    fit: FitSettings
    binning: BinningSettings
    hazards: HazardSettings
    cross_check: CrossCheckSettings
    bands: BandSettings
    severity: SeveritySettings
    insurance: InsuranceSettings
    expert_terms: list[ExpertTerm]
    multipliers: list[Multiplier]
    seasoning: SeasoningSettings
    economy: EconomySettings
    backtest: BacktestSettings
    simulation: SimulationSettings
    risk: RiskSettings
    scenarios: ScenarioList
    stresses: Stresses
    reserves: ReserveSettings
    deal: DealSettings
    reference_prime: ReferencePrimeSettings
    demo: DemoSettings
    papers: list[Literal["donchev", "ekhaus", "rajaratnam", "kabai", "stein"]]
    donchev: DonchevSettings
    ekhaus: EkhausSettings
    rajaratnam: RajaratnamSettings
    kabai: KabaiSettings

    @property
    def is_demo(self) -> bool:
        return not self.tape.files
