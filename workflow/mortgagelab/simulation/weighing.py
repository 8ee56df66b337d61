"""The compiled loop that takes expectations: it weighs each month by the chance of reaching it."""

from typing import Any

import numpy as np

from mortgagelab.compiling import inner
from mortgagelab.lanes.access import align_stack, load, store
from mortgagelab.lanes.vectors import (
    DOUBLE_LANES,
    any_positive,
    delayed,
    first_lane,
    last_lane,
    places,
    running_product,
    running_sum,
    total,
)
from mortgagelab.simulation import factor_steps
from mortgagelab.simulation.claim import Severity, expected_loss, make_claim
from mortgagelab.simulation.kernel import FLOWS, engine_loop
from mortgagelab.simulation.month import Tables, add_region, finish_schedule, set_hazards
from mortgagelab.simulation.readings import (
    Series,
    look,
    read_lows,
    read_market,
    read_region,
    read_sale,
)
from mortgagelab.simulation.schedule import begin, follow_contract
from mortgagelab.simulation.sheets import BALANCE, DEFAULT, INTEREST, PREPAY, PRINCIPAL, RATE, Room

# What `expect_loans` gives by loan, by month, and for each loan and month
BY_LOAN = (
    *("pd_lifetime", "prepay_probability", "defaulted_balance", "loss_undiscounted"),
    *("loss_lifetime", "pd_12m", "loss_12m_undiscounted", "loss_12m", "loss_at_once"),
)
BY_MONTH = (*FLOWS, "default", "recovery", "loss", "loss_by_default")
TRACED = ("balance", "rate", "default", "prepay", "principal", "loss_if_default")


@engine_loop
def expect_loans(
    loans: Any,  # see KernelPool for these four
    tables: Tables,
    segments: Any,
    spans: Any,
    series: Series,  # of one path
    limits: Any,  # how many months to follow each loan, which must not pass its maturity
    claims: Any,  # see KernelClaims for these four; with no claims, losses are not computed
    severity: Severity,
    severity_segments: Any,
    severity_spans: Any,
    discount_rate: float,  # negative for each loan's own
    by_loan: Any,  # out, [loan, BY_LOAN]
    by_month: Any,  # added to, [BY_MONTH, month]
    trace: Any,  # out unless empty, [TRACED, loan, month], for a loan that has not left
    economy: Any,  # room for its sheet
    state: Any,  # room for a loan's
    room: Room,
) -> None:
    align_stack()
    own, rows, path = room.sheet[0], room.rows, room.in_order[:1]
    for number in range(len(loans)):
        loan, months, totals = loans[number], limits[number], by_loan[number]
        terms, survival, log_discount = (segments, spans[loan.known_factors]), 1.0, 0.0
        begin(loan, state, room)
        for first in range(0, months, DOUBLE_LANES):
            read_market(loan, first, series, rows, economy)
            read_region(loan, first, series, rows, economy)
            read_lows(loan, first, series, rows, economy)
            add_region(loan, first, economy, terms)
            follow_contract(loan, first, state, 1, terms, series, room)
            finish_schedule(loan, first, months, path, False, terms, tables, room.sheet)
            set_hazards(loan, first, months, path, False, state, economy, terms, tables, room)

            balance, rate = load(own, (BALANCE,)), load(own, (RATE,))
            elapsed, principal = places(rate) + first, load(own, (PRINCIPAL,))
            default = -np.expm1(-load(own, (DEFAULT,)))
            prepay = (1 - default) * -np.expm1(-load(own, (PREPAY,)))
            stays = survival * running_product(1 - default - prepay)
            reached, survival = delayed(stays, survival), last_lane(stays)
            defaults, prepays = reached * default, reached * prepay
            _add(by_month, 0, first, (reached - defaults) * load(own, (INTEREST,)))
            _add(by_month, 1, first, (reached - defaults) * principal)
            _add(by_month, 2, first, prepays * (balance - principal))
            _add(by_month, 3, first, defaults * balance)

            loss = discounted = 0 * rate
            if len(claims):
                read_sale(loan, first, series, rows, economy)
                now = look(loan, elapsed, economy[0], own, own)
                growth = np.log1p((rate if discount_rate < 0 else 0 * rate + discount_rate) / 12)
                logs = log_discount - running_sum(growth)
                discount, log_discount = np.exp(logs - loan.sale_months * growth), last_lane(logs)
                claim, scoring = claims[number], severity_spans[claims[number].known_factors]
                score = _severity_score(claim, now, severity_segments, scoring)
                loss, allowed = _losses(claim, elapsed, now, score, growth, discount, severity)
                discounted = defaults * allowed * discount
                _add(by_month, 4, first + loan.sale_months, defaults * (balance - loss))
                _add(by_month, 5, first + loan.sale_months, defaults * loss)
                _add(by_month, 6, first, defaults * loss)

            amounts = defaults, prepays, defaults * balance, defaults * loss, discounted
            for place in range(len(amounts)):
                totals[place] += total(amounts[place])
            if first == 0:
                for place, amount in enumerate((defaults, defaults * loss, discounted)):
                    totals[5 + place] = total((elapsed < 12) * amount)
                totals[8] = first_lane(loss)
            if trace.size:
                for place, amount in enumerate((balance, rate, default, prepay, principal, loss)):
                    store(trace, (place, number, first), (elapsed < months) * amount)
            elif survival <= 0:
                break


@inner
def _add(by_month: Any, amount: int, first: int, values: Any) -> None:
    store(by_month, (amount, first), load(by_month, (amount, first)) + values)


@inner
def _severity_score(claim: Any, now: Any, segments: Any, spans: Any) -> Any:
    logs = factor_steps.add_regional((0 * now.rate + claim.score, now.rate), segments, spans, now)
    logs = factor_steps.add_at_reset(logs, segments, spans, now)
    logs = factor_steps.add_by_calendar(logs, segments, spans, now)
    logs = factor_steps.add_monthly(logs, segments, spans, now)
    return factor_steps.add_at_sale(logs, segments, spans, now)[0]


@inner
def _losses(
    loan: Any, elapsed: Any, now: Any, score: Any, growth: Any, discount: Any, severity: Severity
) -> Any:
    """What a default costs, and how much of that an allowance must cover. Interest that was missed
    before the pool's date is no part of amortised cost."""
    owed = make_claim(loan, elapsed, now.balance, now.rate, 1 / now.ltv_per_unit_at_sale, severity)
    loss = allowed = past = 0 * score
    for turn in range(1 + any_positive(owed.past_months)):
        if turn:
            interest = np.expm1(owed.past_months * growth) / discount
            past = (now.balance - loan.deferred_balance) * interest
        allowed = expected_loss(loan, owed, past, score, severity)
        loss = loss if turn else allowed
    return loss, allowed
