"""Work that runs in a process of one side: `python -m benchmarks.tasks '[name, arguments]'`.

Imports are local, since the two sides do not offer the same modules.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

MONTHS = 360
PROBABILITIES = ["default_probability", "prepay_probability"]
_BOOK_LOANS, _BOOK_MONTH = 55_595, "2008-12"


def write_panel(folder: str, rows: int) -> None:
    from mortgagelab.benchmarks.tapes import write_large_tape

    Path(folder, "rows.txt").write_text(str(write_large_tape(Path(folder), rows)))


def write_book(folder: str) -> None:
    """Synthetic loans that are outstanding in one month, repeated under new numbers."""
    from mortgagelab.months import parse_month
    from mortgagelab.synthetic.economy import generate_economy
    from mortgagelab.synthetic.loans import generate_tape
    from mortgagelab.synthetic.macro_files import write_macro_files
    from mortgagelab.synthetic.table_files import snapshot_table

    economy = generate_economy(1)
    write_macro_files(economy, Path(folder, "macro"))
    loans = snapshot_table(generate_tape(economy, 10_000, 1), parse_month(_BOOK_MONTH))
    book = loans.sample(_BOOK_LOANS, replace=True, random_state=1, ignore_index=True)
    book["Loan Number"] = [f"L{number}" for number in book.index]
    book.to_parquet(Path(folder, "book.parquet"))


def write_workload(folder: str, loans: int, metros: int) -> None:
    from mortgagelab.benchmarks.workload import Workload, full_models

    Workload.create(Path(folder), metros).pool(loans).to_parquet(Path(folder, "pool.parquet"))
    models = full_models()
    for name in ("default", "prepay", "severity"):
        # The release would switch the pandemic on in these forecasts, and today's code would not.
        model = getattr(models, name)
        terms = [term for term in model.terms if term.factor != "forbearance"]
        model.model_copy(update={"terms": terms}).save(Path(folder, f"{name}.json"))


def stein_job(folder: str, out: str, paths: int, threads: int) -> dict[str, Any]:
    """What the rule simulate_shard does, with all paths in one shard."""
    from mortgagelab.memory import peak_megabytes
    from mortgagelab.simulation.shards import gather_paths, shard_blocks, write_shard

    pool = Path(out, "pool.parquet")
    _pool(folder).to_parquet(pool)

    def job() -> None:
        simulator, model = _simulator(folder, pd.read_parquet(pool), paths)
        write_shard(simulator, model, shard_blocks(paths, 0, 1), Path(out), threads)

    _simulator(folder, pd.read_parquet(pool).head(1), paths)  # imports are not timed
    facts, _ = _timed(job)
    table = gather_paths([out])
    means = {name: table[name].mean() for name in ("default_rate", "prepay_rate", "loss")}
    errors = {f"{name}_error": table[name].sem() for name in means}
    return facts | means | errors | {"paths": len(table), "megabytes": peak_megabytes()}


def kernel_and_peer(folder: str, blocks: int) -> dict[str, Any]:
    """Each takes the same blocks of the economy in turn, after one that is not timed."""
    from benchmarks.numpy_peer import NumpyPeer, gaps_in_errors, totals_of
    from mortgagelab.macro.paths import BLOCK_PATHS, simulate_economy
    from mortgagelab.seeds import stream

    simulator, model = _simulator(folder, _pool(folder), BLOCK_PATHS)
    peer, random = NumpyPeer(simulator), stream(1, "peer")
    times, ours, theirs = [], [], []
    for block in range(blocks + 1):
        economy = simulate_economy(model, simulator.past, simulator.months, 1, block)
        economy.second_lowest_mortgage_rate  # noqa: B018 (cached, and both need it)
        own, result = _timed(partial(simulator.run_block, economy, block))
        other, totals = _timed(partial(peer.run, economy, random))
        times.append((own["cpu"], other["cpu"]))
        ours.append(totals_of(result))
        theirs.append(totals)
    nanoseconds = 1e9 * np.median(times[1:], axis=0) / (len(simulator.pool) * BLOCK_PATHS * MONTHS)
    gaps = gaps_in_errors(pd.concat(ours), pd.concat(theirs))
    return {"ours": nanoseconds[0], "peer": nanoseconds[1], "gaps": gaps}


def cox_fits(scratch: str, rows: int, threads: int) -> dict[str, Any]:
    from mortgagelab.benchmarks import cox
    from mortgagelab.hazards import fit_cox

    fit_cox(
        cox.loan_months(5000, 2), covariates=["x1", "x2"]
    )  # imports and compiling are not timed
    return {"rows": cox.run(Path(scratch), rows, threads=threads)}


def what_if(folder: str, stress: dict[str, Any]) -> dict[str, Any]:
    import mortgagelab

    library: Any = mortgagelab
    loading, run = _timed(lambda: library.Run.load(folder))
    first, _ = _timed(lambda: run.expect("baseline"))
    facts, loans = _timed(lambda: run.expect(stress).loans)
    return facts | probabilities(loans) | {"loading": loading["seconds"] + first["seconds"]}


def probabilities(loans: pd.DataFrame) -> dict[str, Any]:
    return {"loans": len(loans), **loans.sort_values("loan_id")[PROBABILITIES].to_dict("list")}


def _pool(folder: str) -> pd.DataFrame:
    """The stored pool, with any column that this side has added since."""
    from mortgagelab.benchmarks.workload import Workload

    stored = pd.read_parquet(Path(folder, "pool.parquet"))
    own = Workload(Path(folder)).pool(len(stored))
    return stored.join(own[own.columns.difference(stored.columns)])


def _simulator(folder: str, pool: pd.DataFrame, paths: int) -> tuple[Any, Any]:
    from mortgagelab.benchmarks.workload import Workload
    from mortgagelab.config import resolve_config
    from mortgagelab.simulation.blocks import PoolSimulator, past_of
    from mortgagelab.simulation.models import LoanModels

    workload = Workload(Path(folder))
    config = resolve_config({"simulation": {"paths": paths, "horizon_months": MONTHS}})
    past, models = past_of(pool, workload.history()), LoanModels.load(folder)
    simulator = PoolSimulator(pool, past, models, config.simulation, config.insurance)
    return simulator, workload.economy_model()


def _timed(work: Callable[[], Any]) -> tuple[dict[str, Any], Any]:
    started, cpu = time.perf_counter(), time.process_time()
    result = work()
    return {"seconds": time.perf_counter() - started, "cpu": time.process_time() - cpu}, result


if __name__ == "__main__":
    _name, _arguments = json.loads(sys.argv[1])
    _facts = globals()[_name](*_arguments)
    print(json.dumps([sys.modules["mortgagelab"].__file__, _facts], default=float))
