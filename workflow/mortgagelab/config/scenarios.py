"""Settings for the paths along which the pool is run."""

ScenarioList = list[str]
Stresses = dict[str, str]
