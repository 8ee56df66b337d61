"""Settings of Ekhaus's study."""

from mortgagelab.config.base import Section


class EkhausSettings(Section):
    pass
