"""The Monte Carlo's compiled loops: one draws exits, and one settles the defaults.

Box 1 of Stein et al. (2011) draws a uniform number every month. Here each loan and path has two
exponential clocks, and exits when its default or prepayment hazard has run one down. The exits have
the same distribution, for two draws in all. A path that the loan has left is dropped at the end of
the stretch.
"""

from typing import Any, NamedTuple

import numpy as np

from mortgagelab import lanes
from mortgagelab.compiling import aligned_empty, compiled, inner
from mortgagelab.factors.definitions import CHANGING_FACTORS
from mortgagelab.factors.situation import By
from mortgagelab.hazards import arrears, model
from mortgagelab.lanes.access import align_stack, load, rarely, store
from mortgagelab.lanes.vectors import (
    SINGLE_LANES,
    choose,
    count_positive,
    places,
    running_sum,
    total,
)
from mortgagelab.macro import economy
from mortgagelab.macro.economy import LOOKBACK_MONTHS
from mortgagelab.severity import model as severity_model
from mortgagelab.severity import sale
from mortgagelab.simulation import (
    claim,
    factor_steps,
    frailty,
    month,
    readings,
    rolling,
    schedule,
    sheets,
)
from mortgagelab.simulation.claim import Severity, expected_loss, loss_above, make_claim
from mortgagelab.simulation.frailty import frail_hazard
from mortgagelab.simulation.month import Tables, add_region, finish_schedule, set_hazards
from mortgagelab.simulation.readings import Series, read_lows, read_market, read_region
from mortgagelab.simulation.schedule import STATE_FIELDS, begin, follow_contract
from mortgagelab.simulation.sheets import (
    BALANCE,
    DEFAULT,
    ECONOMY_FIELDS,
    INTEREST,
    PREPAY,
    PRINCIPAL,
    RATE,
    Room,
    make_room,
)

PATH_FACTORS = tuple(name for name, f in CHANGING_FACTORS.items() if By.PATH in f.varies_by)
FLOWS = ("interest", "principal", "prepayment")
RUNNING, DEFAULTED, PREPAID = 0, 1, 2
# What `settle_defaults` gives for each default
SETTLED = ("gross", "net", "cure", "interest", "costs", "expected_net")

_PARTS = (
    *(arrears, model, economy, sale, severity_model),
    *(claim, factor_steps, frailty, month, readings, rolling, schedule, sheets),
)
engine_loop = compiled(
    *factor_steps.SOURCES,
    *lanes.SOURCES,
    *(part.__file__ or "" for part in _PARTS),
    allocates=False,
)


class Followed(NamedTuple):
    """What the loans carry from one stretch to the next."""

    states: Any  # [loan, field, path]: see schedule.py
    clocks: Any  # [loan, hazard, path]: what is left of them
    paths: Any  # [loan, place]: those that it is still on, which come first
    counts: Any  # [loan]: how many those are


def find_exits(
    inputs: tuple[Any, Tables, Any, Any],
    series: Series,
    months: int,
    clocks: Any,
    exits: Any,
    monthly_frailty: tuple[float, Any] | None = None,
) -> np.ndarray:
    """Fill `exits`, as `_draw_exits` does, and return the flows as [month, FLOWS, path].

    `inputs` are the fields of a KernelPool, in single precision. A frailty that is drawn monthly is
    a correlation and the common normals [month, path].
    """
    loans, square = len(clocks), (SINGLE_LANES, SINGLE_LANES)
    followed = Followed(
        aligned_empty((loans, STATE_FIELDS, SINGLE_LANES)),
        np.array(clocks, np.float32),
        np.tile(np.arange(SINGLE_LANES, dtype=np.uint8), (loans, 1)),
        np.full(loans, SINGLE_LANES),
    )
    economy = aligned_empty((SINGLE_LANES, ECONOMY_FIELDS, SINGLE_LANES))
    flows = aligned_empty((-(-months // SINGLE_LANES), SINGLE_LANES, len(FLOWS), SINGLE_LANES))
    flows[:], exits[0], room = 0, RUNNING, make_room(SINGLE_LANES, np.float32)
    correlation, common = 0.0, np.zeros(square, np.float32)
    for first, own_flows in zip(range(0, months, SINGLE_LANES), flows, strict=True):
        if monthly_frailty:
            correlation, normals = monthly_frailty[0], monthly_frailty[1][first:][:SINGLE_LANES]
            common[:, : len(normals)] = normals.T
        frailty = float(correlation), common
        _draw_exits(
            *inputs, series, first, months, frailty, followed, exits, own_flows, economy, room
        )
    return flows.transpose(0, 3, 2, 1).reshape(-1, len(FLOWS), SINGLE_LANES)[:months]


@engine_loop
def _draw_exits(
    loans: Any,  # see KernelPool for these four
    tables: Tables,
    segments: Any,
    spans: Any,
    series: Series,  # of a block of paths
    first: int,  # the stretch's first month
    horizon: int,
    frailty: Any,  # if drawn monthly: its correlation, and the stretch's normals as [path, month]
    followed: Followed,
    exits: Any,  # out, [(kind, month, balance, rate), loan, path]; the last three for defaults
    flows: Any,  # added to, [path, FLOWS, month]
    economy: Any,  # room for its sheet
    room: Room,
) -> None:
    """One stretch of all loans. They start in one month, and those of a region come together."""
    align_stack()
    read_market(loans[0], first, series, room.rows, economy)
    region, window = (-1, -1), LOOKBACK_MONTHS + 1
    for number in range(len(loans)):
        loan, state = loans[number], followed.states[number]
        months = min(horizon, loan.remaining)
        paths = followed.paths[number, : followed.counts[number]]
        if first >= months or not len(paths):
            continue
        terms = segments, spans[loan.known_factors]
        if region != (loan.price_row, loan.labour_row):
            region = loan.price_row, loan.labour_row
            read_region(loan, first, series, room.rows, economy)
            add_region(loan, first, economy, terms)
        since_penalty = min(loan.age + first - loan.penalty_months, LOOKBACK_MONTHS)
        if window != since_penalty:
            window = since_penalty
            read_lows(loan, first, series, room.rows, economy)

        if first == 0:
            begin(loan, state, room)  # arrears end within the first stretch
        # Until its rate is reset, a loan has one schedule for all paths.
        varies = loan.age + first + SINGLE_LANES > loan.fixed_months
        follow_contract(loan, first, state, SINGLE_LANES if varies else 1, terms, series, room)
        finish_schedule(loan, first, months, paths, varies, terms, tables, room.sheet)
        set_hazards(loan, first, months, paths, varies, state, economy, terms, tables, room)
        if rarely(frailty[0] > 0):
            for path in paths:
                hazard = load(room.sheet, (path, DEFAULT))
                frail = frail_hazard(hazard, frailty[0], load(frailty[1], (path,)))
                store(room.sheet, (path, DEFAULT), choose(places(frail) < months - first, frail, 0))
        followed.counts[number] = _run_clocks(
            first, months, paths, varies, followed.clocks[number], room, exits[:, number], flows
        )


@inner
def _run_clocks(
    first: int,
    months: int,
    paths: Any,
    varies: bool,
    clocks: Any,
    room: Room,
    exits: Any,
    flows: Any,
) -> int:
    """Book a stretch's exits and payments. The paths that the loan stays on are moved to the front,
    and their number is returned."""
    sheet, step = room.sheet, np.uint64(varies)
    leaving, before = room.rows, room.turned[0]  # which are free by now
    for hazard in range(2):
        store(before, (hazard,), load(clocks, (hazard,)))
    stay = leave = 0
    for path in paths:  # with no branch, since the processor could not foresee an exit
        default = before[0, path] - total(load(sheet, (path, DEFAULT)))
        prepay = before[1, path] - total(load(sheet, (path, PREPAY)))
        clocks[0, path], clocks[1, path], stays = default, prepay, (default >= 0) & (prepay >= 0)
        paths[np.uint64(stay)] = leaving[np.uint64(leave)] = path
        stay, leave = stay + stays, leave + 1 - stays
    for path in paths[:stay]:
        _pay(sheet[path * step], SINGLE_LANES, flows[path])
    last = min(months - first, SINGLE_LANES) - 1
    for place in range(leave):
        path, defaults, prepays = np.uint8(leaving[place]), SINGLE_LANES, SINGLE_LANES
        if clocks[0, path] < 0:
            defaults = min(_months_on(before[0, path], load(sheet, (path, DEFAULT))), last)
        if clocks[1, path] < 0:
            prepays = min(_months_on(before[1, path], load(sheet, (path, PREPAY))), last)
        own = sheet[path * step]
        _pay(own, min(defaults, prepays + 1), flows[path])
        if defaults <= prepays:
            exits[0, path], exits[1, path] = DEFAULTED, first + defaults
            exits[2, path], exits[3, path] = own[BALANCE, defaults], own[RATE, defaults]
        else:
            exits[0, path], at = PREPAID, np.uint64(prepays)
            flows[path, 2, at] += own[BALANCE, at] - own[PRINCIPAL, at]
    return stay


@inner
def _months_on(clock: Any, hazards: Any) -> int:
    return count_positive(running_sum(hazards) <= clock)


@inner
def _pay(own: Any, months: int, flows: Any) -> None:
    paid = places(load(flows, (0,))) < months
    store(flows, (0,), load(flows, (0,)) + choose(paid, load(own, (INTEREST,)), 0))
    store(flows, (1,), load(flows, (1,)) + choose(paid, load(own, (PRINCIPAL,)), 0))


@engine_loop
def settle_defaults(
    claims: Any,  # records, by loan
    rows: Any,  # by default from here on: its loan
    elapsed: Any,
    balance: Any,
    rate: Any,
    value: Any,  # of the house at its sale
    score: Any,  # the mean of its severity's score
    normal: Any,  # the draw around that mean, or none for expected_net alone
    severity: Severity,
    settled: Any,  # out, [SETTLED, default]; gross and net are for a default that is not cured
) -> None:
    for at in range(len(rows)):
        loan = claims[rows[at]]
        owed = make_claim(loan, elapsed[at], balance[at], rate[at], value[at], severity)
        settled[2, at], settled[3, at], settled[4, at] = owed.cure, owed.interest, owed.costs
        if len(normal):
            drawn = score[at] + severity.sigma * normal[at]
            for net in range(2):
                settled[net, at] = loss_above(loan, owed, net * owed.cover, drawn, 0.0, severity)
        else:
            settled[5, at] = expected_loss(loan, owed, 0.0, score[at], severity)


def run_loans(
    loans: Any,
    schedules: Any,
    segments: Any,
    spans: Any,
    clocks: Any,
    prices: Any,
    unemployment: Any,
    mortgage_rate: Any,
    second_lowest_rate: Any,
    index_rate: Any,
    start: int,
    exits: Any,
    flows: Any,
    by_region: Any,
) -> None:
    """`find_exits`, with the economy's arrays one by one. The loans know their own start."""
    series = readings.series_of(prices, unemployment, mortgage_rate, second_lowest_rate, index_rate)
    inputs = in_single_precision(loans, schedules, segments, spans)
    flows += find_exits(inputs, series, len(flows), clocks, exits)


def in_single_precision(
    loans: np.ndarray, tables: Tables, segments: np.ndarray, spans: Any
) -> tuple[Any, Tables, Any, Any]:
    """A KernelPool's fields. The lanes would otherwise convert each number anew for every path."""

    def single(records: np.ndarray) -> np.ndarray:
        kinds = [(name, records.dtype[name]) for name in records.dtype.names or ()]
        return records.astype([(n, "f4" if kind == np.float64 else kind) for n, kind in kinds])

    baselines, weights = (a.astype(np.float32) for a in (tables.log_baselines, tables.weights))
    tables = tables._replace(log_baselines=baselines, weights=weights)
    return single(loans), tables, single(segments), spans
