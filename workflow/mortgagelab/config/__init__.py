"""The settings of a run: their schema, and loading a user's file over config/default.yaml."""

from mortgagelab.config.loading import load_config, resolve_config
from mortgagelab.config.root import Config

__all__ = ["Config", "load_config", "resolve_config"]
