"""Residential mortgage credit risk: loan tapes, hazard models, simulation and replications."""
