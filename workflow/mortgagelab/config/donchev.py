"""Settings of Donchev's study."""

from mortgagelab.config.base import Section


class DonchevSettings(Section):
    pass
