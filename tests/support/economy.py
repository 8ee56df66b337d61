"""A small made-up history of the economy, with no files behind it."""

from functools import cache

import pandas as pd

from mortgagelab.config import load_config
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import fit_economy
from mortgagelab.months import parse_month
from mortgagelab.synthetic.economy import generate_economy

# The metros are in Arizona and California.
REGIONS = ("90000", "90010", "AZ", "CA", "OH", "US")


@cache
def small_history():
    economy = generate_economy(seed=1, metros=2)
    series = {("mortgage_rate", "US"): economy.mortgage_rate, ("libor_6m", "US"): economy.libor}
    series |= {(f"treasury_{t}", "US"): economy.treasury[t] for t in ("3m", "6m", "2y", "10y")}
    for region in REGIONS:
        series["hpi", region] = economy.prices[region][lambda prices: prices.index % 3 == 2]
        series["unemployment", region] = economy.unemployment[region]
    table = pd.concat(series, names=["series", "region", "month"]).reset_index(name="value")
    names = {code: f"Town, {state}" for code, state in economy.metros.items()}
    return MacroHistory(table.assign(name=table.region.map(names).fillna("")))


@cache
def small_model(as_of):
    return fit_economy(small_history(), parse_month(as_of), load_config().economy)


def past_of(model, history, regions=REGIONS):
    month = parse_month(model.as_of)
    return history.until(month).economy(month - 24, month, regions, regions)
