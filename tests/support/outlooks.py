"""Made-up outlooks and settings for allowances."""

from dataclasses import replace

from mortgagelab.config import load_config, resolve_config
from mortgagelab.factors.loans import history_for
from mortgagelab.risk.outlook import Outlook
from support.pools import START, constant_models, make_history, make_pool, with_terms

COVER = load_config().insurance.primary


def reserve_settings(weights=(1,), **settings):
    named = zip(("baseline", "adverse", "severe"), weights, strict=False)
    scenarios = [{"scenario": name, "weight": weight} for name, weight in named]
    return resolve_config({"reserves": {"scenarios": scenarios, **settings}}).reserves


def make_outlook(*futures, month=START):
    """One path for each of the given histories, which run five years past START."""
    futures = futures or [make_history()]
    named = zip(("baseline", "adverse", "severe"), futures, strict=False)
    paths = {name: history_for(make_pool(), future, START + 60) for name, future in named}
    return Outlook(paths, futures[0], month)


def jobless(rise, after=0):
    return make_history(unemployment=lambda t: 0.05 + rise * (t > after))


def jobs_models(default=0.001, prepay=0.01):
    """The default hazard is `default` at 5% unemployment, and its log has a slope of 20."""
    plain = constant_models(default, prepay)
    return replace(plain, default=with_terms(plain.default, unemployment=(20, 0.05)))
