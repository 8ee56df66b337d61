"""Record what a run was made from and what it made."""

import json
import os
import platform
import re
import subprocess
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from typing import Any

from mortgagelab.config import Config
from mortgagelab.files.integrity import checksum, write_atomically
from mortgagelab.launcher.plan import Plan
from mortgagelab.macro.readers import DOWNLOAD_RECORD
from mortgagelab.resources import LIBRARY, PROJECT
from mortgagelab.stored import Stored
from mortgagelab.threads import in_order

MANIFEST = "manifest.json"
_UNDER_WAY = ".snakemake/under-way.json"
_CACHE = ".snakemake/checksums.json"
_MOST_READERS = 4  # of files to sum
# These hold clock times, and no result.
_UNRECORDED = ("logs", "benchmarks", MANIFEST)
_SOURCES = (
    "Snakefile",
    "config/**/*.yaml",
    "data/published/*.csv",
    "data/reference/*/*",
    "notebooks/*.ipynb",
    "workflow/rules/**/*.smk",
    "workflow/scripts/**/*.py",
    "workflow/report/*",
)


class Manifest(Stored):
    """Checksums are SHA-256. Outputs go by their path in the run's folder."""

    config: dict[str, Any]
    seeds: dict[str, int]
    code: dict[str, str | None]
    environment: dict[str, str]
    inputs: dict[str, str]
    outputs: dict[str, str]


def write_manifest(config: Config, plan: Plan) -> Path:
    """Write results/<name>/manifest.json, unless it already says the same."""
    settings = _recorded(config)
    inputs, outputs = _input_files(settings, plan), output_files(plan.results)
    sums = _checksums([*inputs, *outputs.values()], plan.results / _CACHE)
    packages = dict(filter(None, map(_name_and_version, metadata.distributions())))
    system = {"python": platform.python_version(), "platform": platform.platform()}
    manifest = Manifest(
        config=settings,
        seeds={k: v for k, v in flattened(settings) if k.endswith("seed") and isinstance(v, int)},
        code={"version": packages.get("mortgagelab"), "commit": _commit(), "sha256": code_sum()},
        environment=system | dict(sorted(packages.items())),
        inputs={str(path): sums[path] for path in inputs},
        outputs={name: sums[path] for name, path in outputs.items()},
    )
    write_atomically(plan.results / MANIFEST, manifest.model_dump_json(indent=1) + "\n")
    end_run(plan.results)
    return plan.results / MANIFEST


def _name_and_version(package: metadata.Distribution) -> tuple[str, str] | None:
    """Its `name` and `version` would each parse all of its description."""
    text = package.read_text("METADATA") or package.read_text("PKG-INFO") or ""
    name, version = (re.search(rf"^{field}: *(\S+)", text, re.M) for field in ("Name", "Version"))
    return (name[1].lower(), version[1]) if name and version else None


def begin_run(config: Config, results: Path) -> None:
    """Until there is a manifest, keep the settings where the run's own notebooks find them."""
    write_atomically(results / _UNDER_WAY, json.dumps({"config": _recorded(config)}))


def end_run(results: Path) -> None:
    (results / _UNDER_WAY).unlink(missing_ok=True)


def settings_of(results: Path) -> dict[str, Any] | None:
    """Those of the run that is under way in a folder, or else of the last that finished there."""
    if (results / _UNDER_WAY).is_file():
        return json.loads((results / _UNDER_WAY).read_bytes())["config"]
    return Manifest.load(results / MANIFEST).config if (results / MANIFEST).is_file() else None


def _recorded(config: Config) -> dict[str, Any]:
    # Download settings shape no result, and may hold an e-mail address.
    return config.model_dump(mode="json", exclude={"macro": {"download"}, "results_dir": True})


def output_files(results: Path) -> dict[str, Path]:
    tops = [p for p in results.iterdir() if p.name not in _UNRECORDED and p.name[0] != "."]
    files = [path for top in tops for path in (top, *top.rglob("*")) if path.is_file()]
    return {f.relative_to(results).as_posix(): f for f in sorted(files) if f.name[0] != "."}


def flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each single setting, under a key such as simulation.seed or risk.levels.0."""
    if not isinstance(value, Mapping | list):
        yield key, value
        return
    for name, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
        yield from flattened(inner, f"{key}.{name}" if key else str(name))


def is_path(setting: Any) -> bool:
    """The config holds every path in full."""
    return isinstance(setting, str) and Path(setting).is_absolute()


def _input_files(settings: dict[str, Any], plan: Plan) -> list[Path]:
    named = [value for _, value in flattened(settings) if is_path(value)]
    models = plan.models.glob("*") if plan.models else []
    paths = {Path(path) for path in (*plan.tape_files, *plan.macro_files, *named)} | {*models}
    return sorted(path for path in paths if path.is_file() and path.name != DOWNLOAD_RECORD)


def _checksums(paths: Iterable[Path], cache: Path) -> dict[Path, str]:
    """A file is read again only when its size or times have changed."""
    try:
        known = json.loads(cache.read_bytes())
    except (OSError, ValueError):
        known = {}

    def keyed(path: Path) -> tuple[str, str]:
        status = path.stat()
        key = f"{path} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        return key, known.get(key) or checksum(path)

    largest_first = sorted(paths, key=lambda path: -path.stat().st_size)
    sums = in_order(keyed, largest_first, min(os.cpu_count() or 1, _MOST_READERS))
    found = dict(zip(largest_first, sums, strict=True))
    write_atomically(cache, json.dumps(dict(found.values())))
    return {path: digest for path, (_, digest) in found.items()}


def code_sum() -> str:
    """Equal for a checkout and the wheel built from it."""
    library = [path for path in LIBRARY.rglob("*.py") if "_project" not in path.parts]
    workflow = [path for pattern in _SOURCES for path in PROJECT.glob(pattern) if path.is_file()]
    lines = [
        f"{path.relative_to(root).as_posix()} {checksum(path)}"
        for root, paths in ((LIBRARY, library), (PROJECT, workflow))
        for path in paths
    ]
    return sha256("\n".join(sorted(lines)).encode()).hexdigest()


def _commit() -> str | None:
    if not (PROJECT / ".git").exists():
        return None
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        done = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.strip()
