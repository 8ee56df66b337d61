"""Residential mortgage credit risk: loan tapes, hazard models, simulation and replications."""

import sys

from mortgagelab.moved import OldNames

sys.meta_path.append(OldNames())
