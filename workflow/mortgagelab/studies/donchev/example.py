"""The single loan of the paper's worked example (sections 5.1 and 5.2)."""

import numpy as np
import pandas as pd

from mortgagelab.config.donchev import DonchevSettings
from mortgagelab.seeds import stream
from mortgagelab.studies.donchev.scenarios import Scenario, simulate_scenarios
from mortgagelab.studies.donchev.storm import YEAR, example_factors, example_model, variants


def example_curves(settings: DonchevSettings) -> pd.DataFrame:
    model, ages = example_model(settings), np.arange(settings.example.age + YEAR + 1)
    distribution = model.distribution(ages, example_factors(settings))
    return pd.DataFrame(
        {
            "age": ages,
            "cumulative_baseline": model.baseline(ages),
            "distribution": distribution,
            "survival": 1 - distribution,
            "printed": np.isin(ages, model.ages),
        }
    )


def example_default_probability(settings: DonchevSettings) -> float:
    """Within a year, if the economy stays as it is."""
    starts = (settings.unemployment.start, settings.rate.start)
    still = Scenario(*(np.full((1, YEAR + 1), start) for start in starts))
    return float(example_model(settings).default_probability(_loan(settings), still)[0, 0])


def example_scenarios(settings: DonchevSettings) -> dict[str, Scenario]:
    return simulate_scenarios(
        settings.rate, settings.unemployment, YEAR, settings.example.paths, settings.seed
    )


def example_draws(settings: DonchevSettings) -> pd.DataFrame:
    """The loan's year on each path of the standard scenario."""
    scenario = example_scenarios(settings)["standard"]
    chance = example_model(settings).default_probability(_loan(settings), scenario)[:, 0]
    random = stream(settings.seed, "donchev", "example")
    severity = 1 - variants(settings)["implied"].recovery.draw(random, scenario.paths)
    return pd.DataFrame(
        {"default_probability": chance, "loss_given_default": severity, "loss": chance * severity}
    )


def _loan(settings: DonchevSettings) -> pd.DataFrame:
    return pd.DataFrame({"age": [settings.example.age], "dti": [settings.example.dti]})
