"""Measure speed beside the yardsticks, and write benchmarks.csv and benchmarks.md."""

import argparse
import importlib
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks import engines, inputs, panels, pools, table
from benchmarks.bench import FULL, QUICK, Bench
from mortgagelab.benchmarks.harness import QUICK_SIZES

# In the order of running: the demo fills the compile caches, and the longest comes last.
BENCHMARKS: dict[str, Callable[[Bench], list[table.Row]]] = {
    "demo": pools.demo,
    "small": pools.small,
    "reserves": pools.reserves,
    "what-if": pools.what_if,
    "stein": engines.stein,
    "kernel": engines.kernel,
    "cox": engines.cox,
    "backtest": panels.backtest,
    "scale": panels.scale,
}
ON_REQUEST = ("cleaning", "variance")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _options(arguments)
    scratch = (options.scratch or options.out / "scratch").resolve()
    bench = Bench(scratch, QUICK if options.quick else FULL, options.cores, options.keep_yardsticks)
    if options.prepare:
        inputs.prepare(bench)
        return 0
    failed = []
    for name in options.names or BENCHMARKS:
        print(f"{time.strftime('%X')} Running {name}", flush=True)
        try:
            rows = _measure(name, bench, options.quick)
        except Exception:  # the later rows are still worth their time
            traceback.print_exc()
            failed.append(name)
            continue
        table.record(options.out, name, rows, options.quick, [*BENCHMARKS, *ON_REQUEST])
        print(table.summary(rows), flush=True)
        failed += [name] * any(row.get("verdict") == table.INVALID for row in rows)
    if (page := options.out / "benchmarks.md").exists():
        print(f"\n{page.read_text(encoding='utf-8')}")
    if failed:
        print(f"Failed: {', '.join(failed)}. Run them again by name.", file=sys.stderr)
    return int(bool(failed))


def _measure(name: str, bench: Bench, quick: bool) -> list[table.Row]:
    if name in BENCHMARKS:
        return BENCHMARKS[name](bench)
    module = importlib.import_module(f"mortgagelab.benchmarks.{name}")
    return module.run(bench.current.new_folder(name), **(QUICK_SIZES[name] if quick else {}))


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add, names = parser.add_argument, ", ".join(BENCHMARKS)
    add("names", nargs="*", help=f"of {names} (the default is all), or {', '.join(ON_REQUEST)}")
    add("--quick", action="store_true", help="small sizes, to see that all of them run")
    add("--out", type=Path, default=Path("results/benchmarks"), help="the folder of the tables")
    add("--scratch", type=Path, help="where inputs and runs are kept (default OUT/scratch)")
    add("--cores", type=int, default=2, help="for each side (default 2)")
    add("--prepare", action="store_true", help="only write the inputs")
    add("--keep-yardsticks", action="store_true", help="reuse 742aee6's times from SCRATCH")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in (*BENCHMARKS, *ON_REQUEST)]:
        parser.error(f"{unknown[0]} is not a benchmark. Choose from {names}.")
    return options


if __name__ == "__main__":
    sys.exit(main())
