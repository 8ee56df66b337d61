"""What all benchmarks share: the two sides, the sizes and the scratch folder."""

import json
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from benchmarks.alike import current_settings, released_settings
from benchmarks.sides import RELEASE, ROOT, Facts, Side, unpack_release


@dataclass(frozen=True)
class Sizes:
    name: str
    book_loans: int
    loans: int  # of the what-if, Stein's job and the kernel
    paths: int
    metros: int
    kernel_blocks: int
    cox_rows: int
    panel_rows: int  # `scale` has ten times as many
    demo: dict[str, Any] = field(default_factory=dict)


_SMALL_DEMO = {"demo": {"loans": 4000}, "simulation": {"paths": 128}, "papers": ["rajaratnam"]}
FULL = Sizes("full", 55_595, 10_000, 10_000, 400, 8, 1_000_000, 10_000_000)
QUICK = Sizes("quick", 3_000, 2_000, 512, 40, 3, 20_000, 200_000, _SMALL_DEMO)


@dataclass
class Bench:
    scratch: Path
    sizes: Sizes
    cores: int
    keep_yardsticks: bool = False

    @cached_property
    def released(self) -> Side:
        project = self.kept(RELEASE, unpack_release)
        return Side(project, self.scratch / "released", released_settings(project), self.cores)

    @cached_property
    def current(self) -> Side:
        settings = current_settings(self.released.project)
        return Side(ROOT, self.scratch / "current", settings, self.cores)

    def kept(self, name: str, write: Callable[[Path], Any]) -> Path:
        """A folder of inputs, which is written once. A half-written one never has its name."""
        folder = self.scratch / "inputs" / name
        if not folder.exists():
            draft = folder.with_name(f"{name}.draft")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir(parents=True)
            write(draft)
            draft.rename(folder)
        return folder

    def both(self, name: str, measure: Callable[[Side], Facts]) -> tuple[Facts, Facts]:
        """Our facts and the release's. Ours come first, since only they are likely to fail."""
        ours = measure(self.current)
        print(f"  ours: {ours['seconds']:.3g} s", flush=True)
        file = self.released.home / f"{name}-{self.sizes.name}-{self.cores}.json"
        if self.keep_yardsticks and file.exists():
            when = time.strftime("%Y-%m-%d %H:%M", time.localtime(file.stat().st_mtime))
            return ours, json.loads(file.read_text(encoding="utf-8")) | {"kept_from": when}
        theirs = measure(self.released)
        file.write_text(json.dumps(theirs), encoding="utf-8")
        return ours, theirs
