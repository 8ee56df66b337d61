"""Share between runs the results that depend on the macro files alone.

Snakemake's own cache cannot do this. It keys a step by every step before it, the tape's included,
and it links results to the cache, so that clearing the cache would empty finished runs.
"""

import logging
import platform
import shutil
import tempfile
from collections.abc import Callable, Collection
from contextlib import suppress
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mortgagelab.files.integrity import checksum
from mortgagelab.launcher.manifest import code_sum
from mortgagelab.resources import cache_folder

_LIBRARIES = ("numba", "numpy", "pandas", "pyarrow", "scipy")
_MOST_ENTRIES = 64  # of a few megabytes at most
_LOG = logging.getLogger(__name__)


def reuse_or_make(
    snakemake: Any, make: Callable[[], object], *facts: object, ignoring: Collection[str] = ()
) -> None:
    """Within `step`: copy the outputs of an equal step of any run, or else make and keep them.

    Steps are equal if their code, parameters and input files are. Inputs named in `ignoring` do
    not count, and `facts` say what the step takes from those.
    """
    entry = cache_folder() / "steps" / _key(snakemake, facts, ignoring)
    outputs = {name: Path(path) for name, path in snakemake.output.items()}
    if kept := _read(entry, outputs):
        _LOG.info("Copied from %s", entry)
        for name, path in outputs.items():
            path.write_bytes(kept[name])
        return
    make()
    with suppress(OSError):  # a cache that cannot be written to only costs time
        _write(entry, outputs)


def _key(snakemake: Any, facts: object, ignoring: Collection[str]) -> str:
    named = [paths for name, paths in snakemake.input.items() if name not in ("code", *ignoring)]
    tops = [Path(p) for paths in named for p in ([paths] if isinstance(paths, str) else paths)]
    files = [path for top in tops for path in (top, *sorted(top.rglob("*"))) if path.is_file()]
    software = code_sum(), platform.platform(), [version(name) for name in _LIBRARIES]
    contents = [(path.name, checksum(path)) for path in files]
    text = repr((snakemake.rule, dict(snakemake.params.items()), facts, contents, software))
    return sha256(text.encode()).hexdigest()[:32]


def _read(entry: Path, names: Collection[str]) -> dict[str, bytes]:
    """Each file is named with its checksum, so a damaged entry is dropped and not believed."""
    with suppress(OSError):
        contents = {path.name: path.read_bytes() for path in entry.iterdir()}
        kept = {n.partition(".")[0]: c for n, c in contents.items() if n.endswith(_digest(c))}
        if set(kept) == set(names):
            entry.touch()
            return kept
        shutil.rmtree(entry)
    return {}


def _write(entry: Path, outputs: dict[str, Path]) -> None:
    entry.parent.mkdir(parents=True, exist_ok=True)
    draft = Path(tempfile.mkdtemp(dir=entry.parent))
    for name, path in outputs.items():
        content = path.read_bytes()
        (draft / f"{name}.{_digest(content)}").write_bytes(content)
    draft.rename(entry)
    for unused in sorted(entry.parent.iterdir(), key=lambda p: -p.stat().st_mtime)[_MOST_ENTRIES:]:
        shutil.rmtree(unused)


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()
