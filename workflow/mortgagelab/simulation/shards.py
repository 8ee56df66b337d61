"""Run a share of the paths, and put the shares together.

A block's result depends on the seed and its number alone, and sums over blocks are of whole
numbers. So no result depends on how blocks are spread over shards and threads.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mortgagelab.macro.economy import Economy
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import BLOCK_PATHS, simulate_economy
from mortgagelab.simulation.blocks import CASH_FLOWS, BlockResult, PoolSimulator
from mortgagelab.simulation.worst_paths import WorstPathWriter, paths_to_keep
from mortgagelab.states import NATION
from mortgagelab.threads import in_order

LOSS_UNITS = 2**30  # a loan's losses are summed in this many parts of its balance
WITH_INDEX = (*CASH_FLOWS, "index_rate")  # what a deal with floating notes needs
_SUMMARY_MONTHS = 24
_CASH_FLOW_SCHEMA = pa.schema(
    [("path", pa.int32()), ("month", pa.int16()), *((name, pa.float32()) for name in WITH_INDEX)]
)
_LOG = logging.getLogger(__name__)


def shard_blocks(paths: int, shard: int, shards: int) -> range:
    blocks = -(-paths // BLOCK_PATHS)
    return range(blocks * shard // shards, blocks * (shard + 1) // shards)


def run_blocks(
    simulator: PoolSimulator, model: EconomyModel, blocks: Iterable[int], threads: int = 1
) -> Iterator[tuple[int, pd.DataFrame, BlockResult]]:
    """In order: each block's number, its table of paths and its result.

    The last block may run past the paths that were asked for; its table stops at them.
    """
    settings = simulator.settings

    def run(block: int) -> tuple[int, pd.DataFrame, BlockResult]:
        economy = simulate_economy(model, simulator.past, simulator.months, settings.seed, block)
        result = simulator.run_block(economy, block)
        table = _path_table(simulator, economy, result, block)
        return block, table[table.path < settings.paths], result

    yield from in_order(run, blocks, threads)


def write_shard(
    simulator: PoolSimulator, model: EconomyModel, blocks: range, folder: Path, threads: int = 1
) -> None:
    """Write paths.parquet, cash_flows.parquet, worst_paths.parquet and, as sums over the paths,
    loans.parquet."""
    folder.mkdir(exist_ok=True)
    size, tables = len(simulator.pool), []
    sums = {name: np.zeros(size, np.int64) for name in ("defaults", "prepayments", "loss_units")}
    with (
        cash_flow_writer(folder) as writer,
        WorstPathWriter(folder, paths_to_keep(simulator.settings.paths, size)) as worst,
    ):
        for block, table, result in run_blocks(simulator, model, blocks, threads):
            wanted = result.path < len(table)
            loan, loss = result.loan[wanted], result.losses.net[wanted]
            units = np.rint(loss / simulator.pool["balance"][loan] * LOSS_UNITS)
            worst.add(table, block * BLOCK_PATHS + result.path[wanted], loan, loss)
            sums["defaults"] += np.bincount(loan, minlength=size)
            sums["prepayments"] += result.prepaid[:, : len(table)].sum(axis=1)
            sums["loss_units"] += np.bincount(loan, units, size).astype(np.int64)
            writer.write_table(cash_flow_table(table.path.to_numpy(), result))
            tables.append(table)
            _LOG.info("Block %d of %d", block - blocks.start + 1, len(blocks))
    pd.DataFrame(sums).to_parquet(folder / "loans.parquet")
    (pd.concat(tables) if tables else pd.DataFrame()).to_parquet(
        folder / "paths.parquet", index=False
    )


def gather_paths(folders: Sequence[str | Path]) -> pd.DataFrame:
    tables = [pd.read_parquet(Path(folder, "paths.parquet")) for folder in folders]
    return pd.concat([t for t in tables if len(t)]).sort_values("path", ignore_index=True)


def gather_loans(folders: Sequence[str | Path], pool: pd.DataFrame, paths: int) -> pd.DataFrame:
    """Each loan's results. Its expected loss is a share of its own balance."""
    tables = (pd.read_parquet(Path(folder, "loans.parquet")) for folder in folders)
    means = reduce(pd.DataFrame.add, tables) / paths
    return pool[["loan_id", "balance"]].assign(
        default_probability=means.defaults.to_numpy(),
        prepay_probability=means.prepayments.to_numpy(),
        expected_loss=means.loss_units.to_numpy() / LOSS_UNITS,
        **pool.filter(["payment_state"]),
    )


def cash_flow_writer(folder: Path) -> pq.ParquetWriter:
    """Takes a `cash_flow_table` for each block, which `read_cash_flows` gives back."""
    file = folder / "cash_flows.parquet"
    return pq.ParquetWriter(file, _CASH_FLOW_SCHEMA, use_dictionary=["path", "month"])


def read_cash_flows(
    folders: Sequence[str | Path], columns: Sequence[str] = CASH_FLOWS
) -> Iterator[np.ndarray]:
    """[path, month, column] for each block in turn, given the shards' folders in order."""
    for folder in folders:
        _LOG.info("Reading the cash flows of %s", folder)
        file = pq.ParquetFile(Path(folder, "cash_flows.parquet"))
        for block in range(file.num_row_groups):
            table = file.read_row_group(block).to_pandas()
            yield (
                table[list(columns)].to_numpy(float).reshape(-1, table.month.max(), len(columns))
            )


def mean_cash_flows(folders: Sequence[str | Path], paths: int) -> pd.DataFrame:
    total = sum(block.sum(axis=0) for block in read_cash_flows(folders))
    table = pd.DataFrame(total / paths, columns=list(CASH_FLOWS))
    return table.set_axis(table.index + 1).reset_index(names="month")


def in_threads(work: Callable, items: Iterable, threads: int) -> Iterator:
    """The released name of `threads.in_order`."""
    return in_order(work, items, threads)


def _path_table(
    simulator: PoolSimulator, economy: Economy, result: BlockResult, block: int
) -> pd.DataFrame:
    """Losses as shares of the pool's balance, exits as shares of its loans, and the nation's
    change over the first two years."""

    def share(amounts: np.ndarray) -> np.ndarray:
        return np.bincount(result.path, amounts, BLOCK_PATHS) / simulator.balance

    now = simulator.past.months - 1
    later = min(now + _SUMMARY_MONTHS, economy.months - 1)
    prices = economy.prices[economy.price_regions.index(NATION)]
    jobless = economy.unemployment[economy.labour_regions.index(NATION)]
    return pd.DataFrame(
        {
            "path": block * BLOCK_PATHS + np.arange(BLOCK_PATHS),
            "loss": simulator.path_losses(result),
            "gross_loss": share(result.losses.gross),
            "primary_insurance": share(result.losses.primary_insurance),
            "pool_insurance": share(result.losses.pool_insurance),
            "defaulted_balance": share(result.balance),
            "default_rate": np.bincount(result.path, minlength=BLOCK_PATHS) / len(simulator.pool),
            "prepay_rate": result.prepaid.mean(axis=0),
            "price_change": prices[later] / prices[now] - 1,
            "unemployment_change": jobless[later] - jobless[now],
            "rate_change": economy.mortgage_rate[later] - economy.mortgage_rate[now],
        }
    )


def cash_flow_table(paths: np.ndarray, result: BlockResult) -> pa.Table:
    index = result.index_rate
    unknown = np.full(result.cash_flows.shape[:2], np.nan)
    cash_flows = np.dstack([result.cash_flows, unknown if index is None else index])
    months = cash_flows.shape[1]
    amounts = cash_flows[: len(paths)].reshape(-1, len(WITH_INDEX)).astype(np.float32)
    keys = [np.repeat(paths, months), np.tile(np.arange(1, months + 1), len(paths))]
    return pa.table([*keys, *amounts.T], schema=_CASH_FLOW_SCHEMA)
