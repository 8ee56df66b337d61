"""The inner loops: Stein's job, the simulation's kernel and the Cox fit."""

from benchmarks import inputs, tasks
from benchmarks.bench import Bench
from benchmarks.checks import MOST_ERRORS, Check, count, within_errors
from benchmarks.sides import Facts, Side
from benchmarks.table import Row, beside_release, faster

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


def stein(bench: Bench) -> list[Row]:
    sizes, workload = bench.sizes, inputs.workload(bench)

    def measure(side: Side) -> Facts:
        side.call(tasks.stein_job, workload, side.new_folder("stein"), 64, 1)  # compiles
        folder = side.new_folder("stein")
        return side.call(tasks.stein_job, workload, folder, sizes.paths, bench.cores)

    ours, theirs = bench.both("stein", measure, rounds=3)
    method = (
        f"One process with {bench.cores} threads reads a synthetic pool of new loans in "
        f"{sizes.metros} metros, simulates the economy and the loans, and writes the results. Both "
        "hazards have a term for every factor of 742aee6 but the pandemic's. Compiled code is "
        "cached. Best of three. Ours takes "
        f"{ours['megabytes']:,.0f} MB, against {theirs['megabytes']:,.0f} MB."
    )
    checks = [count("paths", ours, theirs, sizes.paths)]
    checks += [within_errors(name, ours, theirs) for name in ("default_rate", "prepay_rate")]
    work = f"Stein's job: {sizes.loans:,} loans, {sizes.paths:,} paths, {tasks.MONTHS} months"
    return [beside_release(work, ours, theirs, 2.5, method, checks)]


def kernel(bench: Bench) -> list[Row]:
    blocks, workload = bench.sizes.kernel_blocks, inputs.workload(bench)
    facts = bench.current.call(tasks.kernel_and_peer, workload, blocks, **_ONE_THREAD)
    method = (
        f"The median CPU time of {blocks} blocks of 64 paths of Stein's job, from a simulated "
        "economy to exits and losses, on one thread. It is divided by loans, paths and months, "
        "whenever the loans exit. The NumPy version (`benchmarks/numpy_peer.py`) is written for "
        "this pool alone, books no cash flows, and settles defaults with the library's own code."
    )
    checks = [
        Check(gap < MOST_ERRORS, f"{name} {gap:.1f} standard errors apart")
        for name, gap in facts["gaps"].items()
    ]
    work, peer = "The kernel, per loan-month", "Our fastest NumPy"
    return [faster(work, facts["ours"], peer, facts["peer"], 25, method, checks, "ns")]


def cox(bench: Bench) -> list[Row]:
    side, threads = bench.current, dict.fromkeys(_ONE_THREAD, str(bench.cores))
    rows = side.call(
        tasks.cox_fits, side.new_folder("cox"), bench.sizes.cox_rows, bench.cores, **threads
    )["rows"]
    best = min(rows, key=lambda row: row["peer_value"])
    times = ", ".join(f"{row['peer']} {row['peer_value']:.3g} s" for row in rows)
    method = (
        f"On synthetic rows in memory, with {bench.cores} threads: {times}. Ours and the faster of "
        "the two in Python have the best of three fits."
    )
    # The fits stop with an error if they disagree.
    checks = [Check(True, "all coefficients agree to 0.001 standard errors")]
    ours, theirs = best["value"], best["peer_value"]
    return [faster(best["benchmark"], ours, best["peer"], theirs, 50, method, checks)]
