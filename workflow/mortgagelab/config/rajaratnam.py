"""Settings of Rajaratnam's study."""

from mortgagelab.config.base import Section


class RajaratnamSettings(Section):
    pass
