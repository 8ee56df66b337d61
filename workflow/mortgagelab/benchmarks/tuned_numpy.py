"""The NumPy peer of a simulator, one path at a time."""

import numpy as np
import pandas as pd

from mortgagelab.macro.economy import Economy
from mortgagelab.simulation.blocks import PoolSimulator
from mortgagelab.simulation.plain import simulate_loans


class TunedNumpy:
    """Kept for its name: it runs the one NumPy version, on loans that are prepared once."""

    def __init__(self, simulator: PoolSimulator) -> None:
        self._simulator = simulator

    def run(self, economy: Economy, random: np.random.Generator) -> pd.DataFrame:
        """Defaults, prepayments and loss on an economy of one path."""
        own = self._simulator
        months = own.settings.horizon_months
        return simulate_loans(own.pool, economy, own.models, months, own.insurance, random)
