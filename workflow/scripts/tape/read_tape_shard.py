"""Read some of a large tape's files."""

from pathlib import Path

from mortgagelab.launcher.step import step
from mortgagelab.tape.shards import read_shard

with step(snakemake) as config:
    read_shard(
        snakemake.params.paths,
        config.tape,
        Path(snakemake.params.folder),
        snakemake.output.shard,
    )
