"""Settings for reserves and capital."""

from mortgagelab.config.base import Section


class ReserveSettings(Section):
    pass
