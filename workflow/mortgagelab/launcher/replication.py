"""Run the papers' studies, and publish their results in the form of results/replication/."""

import shutil
from pathlib import Path
from typing import Any

from mortgagelab.config import Config, resolve_config
from mortgagelab.config.yaml_file import read_yaml
from mortgagelab.errors import InputError
from mortgagelab.files.integrity import checksum
from mortgagelab.launcher.manifest import MANIFEST, Manifest, is_path, output_files
from mortgagelab.report.publication import publish
from mortgagelab.resources import PROJECT

SETTINGS = PROJECT / "config" / "replication.yaml"
_DATA = "../data/"
# With no data, the steps that need a tape run on synthetic loans. Nothing of theirs is published,
# so they are kept small.
_WITHOUT_DATA = {
    "demo": {"loans": 4000},
    "simulation": {"paths": 200},
    "kabai": {"pricing": {"paths": 100}, "backtest": {"houses": 100}, "replay": {"houses": 100}},
}


def replication_config(data: Path | None, out: Path) -> Config:
    """config/replication.yaml, with its files looked for in `data`."""
    settings = read_yaml(SETTINGS) | {"results_dir": str(out.resolve())}
    if data is None:
        kept = {key: settings[key] for key in settings.keys() - {"tape", "macro", "as_of"}}
        return resolve_config(kept | _WITHOUT_DATA | {"name": "replication-synthetic"})

    def locate(text: str) -> str:
        if not text.startswith(_DATA):
            return text
        if not (path := data.resolve() / text.removeprefix(_DATA)).exists():
            raise InputError(
                f"{path} is missing. docs/reproducibility.md lists the data that the replication "
                "needs. Without --data, it covers what needs none."
            )
        return str(path)

    return resolve_config(_with_texts(settings, locate))


def publish_run(run: Path, folder: Path, synthetic: bool) -> None:
    """The folder gets a manifest of its own, which names input files without their folders."""
    if folder.exists():
        if any(folder.iterdir()) and not (folder / "scorecard.csv").is_file():
            raise InputError(f"{folder} holds something other than a replication. Move it away.")
        shutil.rmtree(folder)
    publish(run, folder, synthetic)
    source = Manifest.load(run / MANIFEST)
    changes = {
        "config": _with_texts(source.config, lambda s: Path(s).name if is_path(s) else s),
        "inputs": {Path(path).name: total for path, total in source.inputs.items()},
        "outputs": {name: checksum(path) for name, path in output_files(folder).items()},
    }
    source.model_copy(update=changes).save(folder / MANIFEST)


def _with_texts(value: Any, change: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_texts(inner, change) for key, inner in value.items()}
    if isinstance(value, list):
        return [_with_texts(inner, change) for inner in value]
    return change(value) if isinstance(value, str) else value
