"""What all benchmarks share: the two sides, the sizes and the scratch folder."""

import json
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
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


_SECONDS = itemgetter("seconds")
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

    def both(
        self, name: str, measure: Callable[[Side], Facts], rounds: int = 1
    ) -> tuple[Facts, Facts]:
        """Our facts and the release's, each from its fastest round. The sides take turns, so that
        a busy spell of the machine does not fall on one of them alone."""
        file = self.released.home / f"{name}-{self.sizes.name}-{self.cores}.json"
        kept = self.keep_yardsticks and file.exists()
        ours, theirs = [], []
        for _ in range(rounds):
            ours.append(measure(self.current))
            print(f"  ours: {ours[-1]['seconds']:.4g} s", flush=True)
            if not kept:
                theirs.append(measure(self.released))
                print(f"  {RELEASE}: {theirs[-1]['seconds']:.4g} s", flush=True)
                file.write_text(json.dumps(min(theirs, key=_SECONDS)), encoding="utf-8")
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(file.stat().st_mtime))
        yardstick = json.loads(file.read_text(encoding="utf-8"))
        return min(ours, key=_SECONDS), yardstick | ({"kept_from": when} if kept else {})
