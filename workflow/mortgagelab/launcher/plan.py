"""What a run has to work with, found before any step starts."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mortgagelab.config import Config
from mortgagelab.config.macro import macro_folders
from mortgagelab.config.root import REFERENCE_MODELS
from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import InputError
from mortgagelab.files.finding import files_in, group_by_size, matching_files, plainly_named
from mortgagelab.launcher.dependencies import fingerprint
from mortgagelab.launcher.step import ERROR_PREFIX
from mortgagelab.resources import PROJECT
from mortgagelab.tape.recognition import Shape, data_files, kind_of, tape_shape

MODEL_FILES = ("default.json", "prepay.json", "severity.json", "factors.json", "coefficients.csv")
_SHAPES: dict[str, Shape] = {}


@dataclass(frozen=True)
class Plan:
    results: Path
    tape_files: list[str]
    # The files of each job that reads a large panel. With none, one job cleans the whole tape.
    tape_shards: list[list[str]]
    macro_files: list[str]
    # Whether the tape follows loans through time, as fitting and backtests need.
    has_history: bool
    # The folder of another run's models, or None to fit them here.
    models: Path | None


def plan_run(config: Config) -> Plan:
    tape_files = matching_files(config.tape.files, "tape.files")
    if tape_files and not config.macro.dir:
        raise InputError(
            "macro.dir is not set. A tape needs a folder of house price, unemployment and "
            "interest rate files: see docs/how-to/macro-data.md."
        )
    if config.is_demo and config.macro.dir:
        raise InputError("macro.dir is set but tape.files is empty. Name your loan files there.")
    shape = "panel" if config.is_demo else _shape(tape_files, config.tape)
    has_history = kind_of(shape) == "panel"
    shards = group_by_size(data_files(tape_files), config.tape.shard_mb * 10**6)
    if config.model == "fit" and not has_history:
        raise InputError(
            "The tape has no history of payments or defaults to fit models to. Set `model` to "
            "reference-prime, reference-subprime or another run's models/."
        )
    results = results_folder(config)
    models = None if config.model == "fit" else model_folder(config.model)
    if models and models.resolve() == (results / "models").resolve():
        raise InputError("model: this run would overwrite the models that it reads. Change `name`.")
    return Plan(
        results=results,
        tape_files=tape_files,
        tape_shards=shards if shape == "panel" and len(shards) > 1 else [],
        macro_files=[f for d in macro_folders(config.macro) for f in files_in(d, "macro.dir")],
        has_history=has_history,
        models=models,
    )


def _shape(files: list[str], settings: TapeSettings) -> Shape:
    """Kept, since the Snakefile asks again in a copy of the launcher's process."""
    key = repr((files, fingerprint(files), settings))
    if key not in _SHAPES:
        _SHAPES[key] = tape_shape(files, settings)
    return _SHAPES[key]


def results_folder(config: Config) -> Path:
    return Path(config.results_dir or "results").absolute() / config.name


def model_folder(model: str) -> Path:
    folder = PROJECT / "data" / "reference" / model if model in REFERENCE_MODELS else Path(model)
    if (folder / "models").is_dir():
        folder /= "models"
    if missing := [name for name in MODEL_FILES if not (folder / name).is_file()]:
        raise InputError(
            f"model: {folder} has no {missing[0]}. Use fit, {', '.join(REFERENCE_MODELS)} or the "
            "models/ folder of a finished run."
        )
    if not plainly_named([str(folder)]):
        raise InputError(f"model: {folder} has one of {{ }} < > in its path. Move or rename it.")
    return folder


@contextmanager
def exit_on_input_error() -> Iterator[None]:
    """For the Snakefile, where Snakemake would wrap any exception, even an exit, in a traceback."""
    try:
        yield
    except InputError as error:
        print(f"{ERROR_PREFIX}{error}", file=sys.stderr, flush=True)
        os._exit(2)
