"""The set of models that scores a loan."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from mortgagelab.factors.terms import Predictor
from mortgagelab.hazards.arrears import ArrearsModel
from mortgagelab.hazards.model import HazardModel
from mortgagelab.severity.model import SeverityModel


@dataclass(frozen=True)
class LoanModels:
    default: HazardModel
    prepay: HazardModel
    severity: SeverityModel
    arrears: ArrearsModel = field(default_factory=ArrearsModel.reference)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """From a run's models/ folder. One that has no arrears.json takes the reference rates."""
        arrears = Path(folder, "arrears.json")
        return cls(
            HazardModel.load(Path(folder, "default.json")),
            HazardModel.load(Path(folder, "prepay.json")),
            SeverityModel.load(Path(folder, "severity.json")),
            ArrearsModel.load(arrears) if arrears.is_file() else ArrearsModel.reference(),
        )

    def named(self) -> dict[str, Predictor]:
        return {"default": self.default, "prepay": self.prepay, "severity": self.severity}
