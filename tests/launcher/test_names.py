"""A user's names are text, which Snakemake must not read as wildcards or variables."""

import json

from snakemake.io import get_wildcard_names

from mortgagelab.config import resolve_config
from mortgagelab.files.finding import plainly_named
from mortgagelab.launcher.dependencies import declare_settings


def test_braces_and_angle_brackets_are_kept_from_snakemake():
    name = '{A} <B> "\\'
    config = resolve_config({"deal": {"notes": [{"name": name, "share": 1, "coupon": "pool"}]}})
    declared = declare_settings(config, ["deal"])
    assert json.loads(declared)["deal"]["notes"][0]["name"] == name
    assert not get_wildcard_names(declared) and "<" not in declared
    assert plainly_named(["{a}/b.csv", "<c>.csv", "d (1).csv"]) == ["d (1).csv"]
