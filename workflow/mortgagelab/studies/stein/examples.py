"""The paper's worked examples, run through the library."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.config import load_config
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.errors import quietly
from mortgagelab.factors.loans import NEVER, Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.seeds import stream
from mortgagelab.severity.insurance import primary_payment
from mortgagelab.severity.model import SeverityModel
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import project
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.tables import read_table

# Section 2.9
GROSS_LOSS, SALE_PRICE, COVERAGE = 200_000, 150_000, 0.3
# Figure 12's loan. The paper's text gives neither its coverage nor the rescission rates.
BALANCE, LTV, RESCISSIONS = 250_000, 0.9, (0.0, 0.25, 0.5)
UNINSURED = "No insurance"
# Figure 7
PATHS, MONTHS = 5, 120
CHOICE_COLUMNS = ["loan_id", "fixed_months", "age", "rate"]  # what example_loan reads
_DRAWS = 200_000
# One report of a made-up loan in the dcr layout, but for its id and score.
# fmt: off
_REPORT = {
    "time": 25, "orig_time": 24, "mat_time": 144, "res_time": "", "balance_time": 99_000,
    "interest_rate_time": 7, "retype_co_orig_time": 0, "retype_pu_orig_time": 0,
    "retype_sf_orig_time": 1, "investor_orig_time": 0, "balance_orig_time": 100_000,
    "ltv_orig_time": 80, "interest_rate_orig_time": 7, "state_orig_time": "OH",
    "default_time": 0, "payoff_time": 0, "lgd_time": "",
}
# fmt: on


def insurance_payments() -> tuple[float, float]:
    """What the insurer pays before the house is sold, and after."""
    before, after = primary_payment(GROSS_LOSS, GROSS_LOSS - np.array([0, SALE_PRICE]), COVERAGE)
    return float(before), float(after)


def cleaned_scores(scores: list[int]) -> pd.Series:
    """Each FICO score after a tape that holds it has been cleaned (section 3.1)."""
    with tempfile.TemporaryDirectory() as name, quietly():
        raw, loans, panel = (Path(name, f) for f in ("raw.csv", "loans.parquet", "panel.parquet"))
        pd.DataFrame({"id": scores, "fico_orig_time": scores, **_REPORT}).to_csv(raw, index=False)
        clean_tape([str(raw)], load_config().tape, loans, panel)
        table = read_table(loans)
    return pd.Series(table.fico.to_numpy(float), table.loan_id.astype(int))[scores]


def insured_losses(model: SeverityModel, terms: PrimaryInsurance, seed: int) -> pd.DataFrame:
    """Draws of the loss over the balance, a column for each policy, if figure 12's loan defaults at
    once and its house keeps its value. Its other factors are the model's averages."""
    known = {"forward_ltv": LTV, "judicial": 0.0, "log_balance": np.log(BALANCE)}
    random = stream(seed, "insured loan")
    score = model.mean_score(lambda factor: known.get(factor, np.nan))
    gross = model.draw(score, random.standard_normal(_DRAWS), random.random(_DRAWS))
    paid, luck = primary_payment(1 + terms.claim_costs, gross, COVERAGE), random.random(_DRAWS)
    policies = {f"{rate:.0%} rescinded": gross - paid * (luck >= rate) for rate in RESCISSIONS}
    return pd.DataFrame({UNINSURED: gross, **policies})


def loss_histograms(losses: pd.DataFrame, bins: int = 40) -> pd.DataFrame:
    """By policy, the distribution of the losses above zero, and the mean of all."""
    edges = np.linspace(0, losses.to_numpy().max(), bins + 1)
    tables = []
    for policy, loss in losses.items():
        counts = np.histogram(loss[loss > 0], edges)[0]
        shares = {"low": edges[:-1], "high": edges[1:], "share": counts / max(counts.sum(), 1)}
        tables.append(pd.DataFrame({"policy": policy, **shares, "mean_loss": loss.mean()}))
    return pd.concat(tables)


def example_loan(pool: pd.DataFrame) -> pd.DataFrame:
    """Of the pool's ARMs, or else of all its loans: the median rate among the youngest tenth."""
    arms = pool[pool.fixed_months < NEVER]
    loans = arms if len(arms) else pool
    young = loans[loans.age <= loans.age.quantile(0.1)].sort_values(["rate", "loan_id"])
    return young.iloc[[len(young) // 2]]


def prepayment_paths(loan: pd.DataFrame, economy: Economy, models: LoanModels) -> pd.DataFrame:
    """One loan's monthly prepayment probability on the first paths of an economy (figure 7)."""
    paths = np.arange(PATHS)
    copies = Loans.locate(loan, economy).take(np.zeros(PATHS, int))
    return pd.concat(
        pd.DataFrame({"path": paths, "age": month.situation.age + 1, "prepay": month.prepay})
        for month in project(copies, economy, models, MONTHS, paths)
    )
