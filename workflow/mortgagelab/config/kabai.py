"""Settings of Kabai's study."""

from mortgagelab.config.base import Section


class KabaiSettings(Section):
    pass
