"""The set of models that scores a loan."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from mortgagelab.factors.terms import Predictor
from mortgagelab.hazards.model import HazardModel
from mortgagelab.severity.model import SeverityModel


@dataclass(frozen=True)
class LoanModels:
    default: HazardModel
    prepay: HazardModel
    severity: SeverityModel

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """From a run's models/ folder."""
        return cls(
            HazardModel.load(Path(folder, "default.json")),
            HazardModel.load(Path(folder, "prepay.json")),
            SeverityModel.load(Path(folder, "severity.json")),
        )

    def named(self) -> dict[str, Predictor]:
        return {"default": self.default, "prepay": self.prepay, "severity": self.severity}
