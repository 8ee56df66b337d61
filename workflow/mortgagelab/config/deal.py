"""Settings of the deal on the pool."""

from mortgagelab.config.base import Section


class DealSettings(Section):
    pass
