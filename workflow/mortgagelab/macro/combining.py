"""Join the files' observations: metro codes, overlaps, and series that stand in for others."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from statistics import median

import pandas as pd

from mortgagelab.config.macro import MacroSettings
from mortgagelab.errors import InputError, notice
from mortgagelab.macro.history import GUIDE, PRICE_INDICES, level_of
from mortgagelab.macro.metros import match_metros
from mortgagelab.macro.publishers import AREA_NAMES
from mortgagelab.months import format_month
from mortgagelab.states import NATION

_KEY = ["series", "region", "month"]
_CBSA_CODE = r"[1-4]\d{4}"  # New England's town areas start with 7
_DISAGREEMENT = 0.01
_DRIFT = 0.1  # in the ratio of two indices, which is far more than revisions make
_INDICES = {
    "fmhpi": ["fmhpi"],
    "purchase-only": ["hpi_purchase_only"],
    "case-shiller": ["hpi_case_shiller", "hpi_case_shiller_unadjusted"],
    "expanded-data": ["hpi_expanded"],
}


def combine(frames: Mapping[str, pd.DataFrame], settings: MacroSettings) -> pd.DataFrame:
    table = pd.concat([f.assign(file=path) for path, f in frames.items()], ignore_index=True)
    table["region"] = _in_one_letter_case(table.region)
    table = _with_nation(_without_overlaps(_with_metro_codes(table)), settings.nation)
    table = _with_long_yield(_with_house_prices(table, settings.house_prices))
    table = _with_lending_standard(table)
    return table.drop(columns="file").sort_values(_KEY, ignore_index=True)


def _in_one_letter_case(regions: pd.Series) -> pd.Series:
    """Each region's most common spelling, as in a clean tape."""
    names = regions.value_counts().index
    usual = {name.casefold(): name for name in reversed(names)}
    return regions.map({name: usual[name.casefold()] for name in names})


def _with_metro_codes(table: pd.DataFrame) -> pd.DataFrame:
    """Tapes have CBSA codes, where Freddie Mac has names and the BLS may have a town area."""
    named = table[table.name != ""].drop_duplicates(["series", "region"])

    def names(*series: str, coded: bool) -> dict[str, str]:
        rows = named[named.series.isin(series) & (named.region.str.fullmatch(_CBSA_CODE) == coded)]
        return dict(zip(rows.region, rows.name, strict=True))

    uncoded = names("fmhpi", AREA_NAMES, coded=False)
    uncoded = {region: name for region, name in uncoded.items() if "Division" not in name}
    codes = match_metros(uncoded, {"14460": "Boston, MA"})  # which FHFA has only by division
    for series in (AREA_NAMES, "hpi", "fmhpi"):
        codes |= match_metros(uncoded, names(series, coded=True))
    table = table[table.series != AREA_NAMES]
    if left := sorted((uncoded.keys() - codes.keys()) & set(table.region.unique())):
        listed = "; ".join(uncoded[region] for region in left[:3]) + "; ..." * (len(left) > 3)
        notice(
            f"Metros that match no CBSA code, so that no loan uses them: {len(left)} ({listed})."
        )
    return table.assign(
        region=table.region.map(codes).fillna(table.region) if codes else table.region
    )


def _without_overlaps(table: pd.DataFrame) -> pd.DataFrame:
    """The file that runs later stands. An index from another is scaled to meet it."""
    table = table.drop_duplicates([*_KEY, "value", "file"])
    if (twice := table.duplicated([*_KEY, "file"])).any():
        row = table[twice].iloc[0]
        raise InputError(
            f"{row.file}: has two values of {row.series} for {row.region} in "
            f"{format_month(row.month)}. Keep one."
        )
    shared = table.groupby(["series", "region"]).file.transform("nunique") > 1
    joined, disputes, drifts = [table[~shared]], set(), defaultdict(list)
    for (series, _), rows in table[shared].groupby(["series", "region"]):
        parts = [part.set_index("month").sort_index() for _, part in rows.groupby("file")]
        kept, *others = sorted(parts, key=lambda part: (part.index[-1], len(part)), reverse=True)
        for other in others:
            ratio = (kept.value / other.value).dropna()
            if len(ratio) and (ratio - 1).abs().median() > _DISAGREEMENT:
                disputes.add((series, Path(kept.file.iloc[0]).name, Path(other.file.iloc[0]).name))
            if len(ratio) and series in PRICE_INDICES:
                drift = ratio.quantile(0.95) / ratio.quantile(0.05) - 1
                drifts[kept.file.iloc[0], other.file.iloc[0]].append(drift)
                other = other.assign(value=other.value * ratio.iloc[0])
                other = other[other.index < ratio.index[0]]
            kept = pd.concat([kept, other[~other.index.isin(kept.index)]])
        joined.append(kept.reset_index())
    for (first, second), by_region in drifts.items():
        if median(by_region) > _DRIFT:
            raise InputError(
                f"macro.dir: {first} and {second} give house prices for the same places, but move "
                f"{median(by_region):.0%} apart, so they are indices of two kinds. Remove one."
            )
    for series, first, second in sorted(disputes):
        notice(f"{first} and {second} disagree on {series}. The first stands where both have it.")
    return pd.concat(joined, ignore_index=True)


def _with_nation(table: pd.DataFrame, nation: str | None) -> pd.DataFrame:
    """A series of just one region outside the US is the nation's."""
    regions = table.groupby("series").region.unique()
    for series, names in regions.items():
        if len(names) == 1 and not nation and level_of(names[0]) == "region":
            notice(f"{names[0]} is the only region of {series}, and stands for the nation.")
            table = table.assign(region=table.region.mask(table.series == series, NATION))
    return table


def _with_house_prices(table: pd.DataFrame, choice: str) -> pd.DataFrame:
    """One kind of index is `hpi` for every region, since the kinds differ in how far they fall."""
    present = set(table.series.unique())
    chosen = next((series for series in _INDICES.get(choice, ()) if series in present), None)
    if choice != "auto" and not chosen:
        raise InputError(f"macro.house_prices is {choice}, but macro.dir lacks that index. {GUIDE}")
    if choice == "auto" and "hpi" not in present:
        national = set(table.series[table.region == NATION].unique()) | {"fmhpi"} & present
        chosen = next((s for kind in _INDICES.values() for s in kind if s in national), None)
        if chosen:
            notice(f"No other house price index was found, so {chosen} stands in.")
    if unused := sorted(present.intersection(PRICE_INDICES) - {"hpi", "fmhpi", chosen}):
        notice(
            f"Indices of another kind than the one in use price no loan: {', '.join(unused)}. "
            "macro.house_prices chooses the kind."
        )
    if not chosen:
        return table
    return pd.concat([table[table.series != "hpi"], _standing_in(table, chosen, "hpi")])


def _with_lending_standard(table: pd.DataFrame) -> pd.DataFrame:
    cards = _standing_in(table, "card_lending_standard", "lending_standard")
    if cards.empty or (table.series == "lending_standard").any():
        return table
    notice(
        "DRTSCLCC is the survey of standards for credit cards. It stands in for that of mortgages, "
        "which `mortgagelab fetch-macro` downloads."
    )
    return pd.concat([table[table.series != "card_lending_standard"], cards])


def _standing_in(table: pd.DataFrame, series: str, wanted: str) -> pd.DataFrame:
    return table[table.series == series].assign(series=wanted)


def _with_long_yield(table: pd.DataFrame) -> pd.DataFrame:
    mortgages = table[table.series == "mortgage_rate"]
    if mortgages.empty or (table.series == "treasury_10y").any():
        return table
    notice("No 10-year government yield was found, so the mortgage rate stands in for it.")
    return pd.concat([table, mortgages.assign(series="treasury_10y")])
