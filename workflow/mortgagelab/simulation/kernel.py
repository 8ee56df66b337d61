"""The engine's compiled loops over loans: one draws exits, and one takes expectations.

Box 1 of Stein et al. (2011) draws a uniform number every month. Here each loan and path has two
exponential clocks, and exits when its default or prepayment hazard has run one down. The exits have
the same distribution, for two draws in all.
"""

import math
from typing import Any

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.compiling import compiled, inner
from mortgagelab.factors.definitions import CHANGING_FACTORS
from mortgagelab.factors.situation import By
from mortgagelab.hazards import arrears, model
from mortgagelab.hazards.arrears import MOST_PAYMENTS
from mortgagelab.macro import economy
from mortgagelab.severity import model as severity_model
from mortgagelab.severity import sale
from mortgagelab.simulation import claim, factor_steps, frailty, lanes, month, readings
from mortgagelab.simulation.claim import Severity, expected_loss, loss_above, make_claim
from mortgagelab.simulation.frailty import frail_hazard
from mortgagelab.simulation.lanes import align_stack, any_positive, load, spread, store
from mortgagelab.simulation.month import (
    CALENDAR_FIELDS,
    Tables,
    begin,
    calendar_logs,
    regional_logs,
    set_contract,
    step,
)
from mortgagelab.simulation.readings import Series, look

PATH_FACTORS = tuple(name for name, f in CHANGING_FACTORS.items() if By.PATH in f.varies_by)
FLOWS = ("interest", "principal", "prepayment")
RUNNING, DEFAULTED, PREPAID = 0, 1, 2
# What `expect_loans` gives by loan, by month, and for each loan and month
BY_LOAN = (
    *("pd_lifetime", "prepay_probability", "defaulted_balance", "loss_undiscounted"),
    *("loss_lifetime", "pd_12m", "loss_12m_undiscounted", "loss_12m", "loss_at_once"),
)
BY_MONTH = (*FLOWS, "default", "recovery", "loss", "loss_by_default")
TRACED = ("balance", "rate", "default", "prepay", "principal", "loss_if_default")
# What `settle_defaults` gives for each default
SETTLED = ("gross", "net", "cure", "interest", "costs", "expected_net")

_PARTS = (
    arrears,
    claim,
    economy,
    factor_steps,
    frailty,
    lanes,
    model,
    month,
    readings,
    sale,
    severity_model,
)
_compiled = compiled(*factor_steps.SOURCES, *(m.__file__ or "" for m in _PARTS), allocates=False)


@_compiled
def draw_exits(
    loans: Any,  # see KernelPool for these four
    tables: Tables,
    segments: Any,
    spans: Any,
    calendars: Any,  # of `calendars_of`, for these two
    calendar_rows: Any,
    series: Series,  # of a block of paths
    clocks: Any,  # [loan, hazard, path]
    exits: Any,  # out, [(kind, month, balance, rate), loan, path]; the last three for defaults
    flows: Any,  # added to, [month, FLOWS, path]
    by_region: Any,  # room for [month, hazard, path]
    arrears: Any,  # room for [2 * MOST_PAYMENTS, path]
    frailty: Any,  # a correlation and the common normals [month, path] if drawn monthly, or None
) -> None:
    """All loans start in one month. Those of a region should come together."""
    align_stack()
    region = -1, -1
    for number in range(len(loans)):
        loan = loans[number]
        own, calendar = spans[loan.known_factors], calendars[calendar_rows[number]]
        if region != (loan.price_row, loan.labour_row):
            region = loan.price_row, loan.labour_row
            for elapsed in range(len(by_region)):
                logs = regional_logs(loan, elapsed, segments, own, series)
                store(by_region, (elapsed, 0), logs[0])
                store(by_region, (elapsed, 1), logs[1])
        balance, rate, chances = begin(loan, series, arrears)
        default_clock, prepay_clock = load(clocks, (number, 0)), load(clocks, (number, 1))
        running, months_paid, last_rate = spread(1), spread(0), rate

        first, months = 0, min(len(flows), loan.remaining)
        while first < months and any_positive(running):
            contract, end = set_contract(loan, first, balance, rate, segments, own, series)
            # After an exit the clocks, the balance and the last rate stand still, and so record it.
            rate = contract[0]
            last_rate += running * (rate - last_rate)
            for elapsed in range(first, min(end, months)):
                shared = (
                    load(by_region, (elapsed, 0)) + load(calendar, (elapsed, 0)),
                    load(by_region, (elapsed, 1)) + load(calendar, (elapsed, 1)),
                )
                chances, default, prepay, interest, principal = step(
                    loan, elapsed, balance, contract, chances, shared,
                    segments, own, tables, series, arrears,
                )  # fmt: skip
                if frailty is not None:
                    default = frail_hazard(default, frailty[0], load(frailty[1], (elapsed,)))
                default_clock -= running * default
                prepay_clock -= running * prepay
                paying = running * (default_clock >= 0)
                running = paying * (prepay_clock >= 0)
                balance -= paying * principal
                months_paid += paying
                store(flows, (elapsed, 0), load(flows, (elapsed, 0)) + paying * interest)
                store(flows, (elapsed, 1), load(flows, (elapsed, 1)) + paying * principal)
                store(flows, (elapsed, 2), load(flows, (elapsed, 2)) + (paying - running) * balance)
                if not any_positive(running):
                    break
            first = end

        defaulted = 1 - (default_clock >= 0)
        store(exits, (0, number), DEFAULTED * defaulted + PREPAID * (1 - running - defaulted))
        store(exits, (1, number), months_paid)
        store(exits, (2, number), balance)
        store(exits, (3, number), last_rate)


def calendars_of(
    loans: Any, tables: Tables, segments: Any, spans: Any, months: int
) -> tuple[FloatArray, IntArray]:
    """The distinct `calendar_logs`, as [row, month, hazard], and each loan's row."""
    keys = np.column_stack([loans[name] for name in CALENDAR_FIELDS])
    _, first, rows = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    calendars = np.empty((len(first), months, 2), np.float32)
    unread = Series(*(np.ones((1,) * axes) for axes in (2, 2, 1, 2, 1)))
    alike = loans[first]
    alike["price_row"] = 0
    _fill_calendars(alike, tables, segments, spans, unread, calendars)
    return calendars, rows


@_compiled
def _fill_calendars(
    loans: Any, tables: Tables, segments: Any, spans: Any, series: Series, calendars: Any
) -> None:
    for number in range(len(loans)):
        loan = loans[number]
        for elapsed in range(calendars.shape[1]):
            logs = calendar_logs(loan, elapsed, segments, spans[loan.known_factors], tables, series)
            calendars[number, elapsed, 0], calendars[number, elapsed, 1] = logs


@_compiled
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


@inner
def _severity_score(claim: Any, now: Any, segments: Any, spans: Any) -> float:
    logs = factor_steps.add_regional((claim.score, 0.0), segments, spans, now)
    logs = factor_steps.add_at_reset(logs, segments, spans, now)
    logs = factor_steps.add_by_calendar(logs, segments, spans, now)
    logs = factor_steps.add_monthly(logs, segments, spans, now)
    return factor_steps.add_at_sale(logs, segments, spans, now)[0]


@_compiled
def expect_loans(
    loans: Any,  # see KernelPool for these four
    tables: Tables,
    segments: Any,
    spans: Any,
    series: Series,  # of one path
    months: Any,  # how long to follow each loan
    claims: Any,  # see KernelClaims for these four; with no claims, losses are not computed
    severity: Severity,
    severity_segments: Any,
    severity_spans: Any,
    discount_rate: float,  # negative for each loan's own
    by_loan: Any,  # out, [loan, BY_LOAN]
    by_month: Any,  # added to, [month, BY_MONTH]
    trace: Any,  # out unless empty, [TRACED, month, loan], for a loan that has not left
    arrears: Any,  # room for [2 * MOST_PAYMENTS]
) -> None:
    for number in range(len(loans)):
        loan, totals = loans[number], by_loan[number]
        own = spans[loan.known_factors]
        balance, rate, chances = begin(loan, series, arrears)
        contract, end = (rate, 0.0, (0.0, 0.0)), 0
        survival, discount, to_sale, last_yield = 1.0, 1.0, 1.0, -1.0

        for elapsed in range(min(months[number], loan.remaining)):
            if elapsed == end:
                contract, end = set_contract(loan, elapsed, balance, rate, segments, own, series)
            regional = regional_logs(loan, elapsed, segments, own, series)
            timed = calendar_logs(loan, elapsed, segments, own, tables, series)
            shared = regional[0] + timed[0], regional[1] + timed[1]
            chances, default, prepay, interest, principal = step(
                loan, elapsed, balance, contract, chances, shared,
                segments, own, tables, series, arrears,
            )  # fmt: skip
            rate, default = contract[0], -math.expm1(-default)
            prepay = (1 - default) * -math.expm1(-prepay)
            defaults, prepays = survival * default, survival * prepay
            monthly_yield = (rate if discount_rate < 0 else discount_rate) / 12
            if monthly_yield != last_yield:
                to_sale, last_yield = (1 + monthly_yield) ** -loan.sale_months, monthly_yield
            discount /= 1 + monthly_yield

            loss = allowed = 0.0
            if len(claims):
                terms, now = claims[number], look(loan, elapsed, balance, rate, chances, series)
                score = _severity_score(
                    terms, now, severity_segments, severity_spans[terms.known_factors]
                )
                value = 1 / now.ltv_per_unit_at_sale
                owed = make_claim(terms, elapsed, balance, rate, value, severity)
                loss = allowed = expected_loss(terms, owed, 0.0, score, severity)
                if owed.past_months:
                    # Interest that was missed before the pool's date is no part of amortised cost.
                    past = (balance - loan.deferred_balance) / (discount * to_sale)
                    past *= (1 + monthly_yield) ** owed.past_months - 1
                    allowed = expected_loss(terms, owed, past, score, severity)

            totals[0] += defaults
            totals[1] += prepays
            totals[2] += defaults * balance
            totals[3] += defaults * loss
            totals[4] += defaults * allowed * discount * to_sale
            if elapsed < 12:
                totals[5], totals[6], totals[7] = totals[0], totals[3], totals[4]
            if elapsed == 0:
                totals[8] = loss
            by_month[elapsed, 0] += (survival - defaults) * interest
            by_month[elapsed, 1] += (survival - defaults) * principal
            by_month[elapsed, 2] += prepays * (balance - principal)
            by_month[elapsed, 3] += defaults * balance
            by_month[elapsed + loan.sale_months, 4] += defaults * (balance - loss)
            by_month[elapsed + loan.sale_months, 5] += defaults * loss
            by_month[elapsed, 6] += defaults * loss
            if trace.size:
                for place, amount in enumerate((balance, rate, default, prepay, principal, loss)):
                    trace[place, elapsed, number] = amount
            survival, balance = survival - defaults - prepays, balance - principal
            if survival <= 0 and not trace.size:
                break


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
    """`draw_exits`, with the economy's arrays one by one. The loans know their own start."""
    series = Series(prices, unemployment, mortgage_rate, second_lowest_rate, index_rate)
    room = np.empty((2 * MOST_PAYMENTS, clocks.shape[-1]), np.float32)
    inputs = loans, schedules, segments, spans
    calendars = calendars_of(*inputs, len(flows))
    draw_exits(*inputs, *calendars, series, clocks, exits, flows, by_region, room, None)
