"""Evidence that both sides did the work, and agree as far as they should."""

from dataclasses import dataclass

from benchmarks.sides import Facts

MOST_ERRORS = 4  # standard errors between two estimates of one mean


@dataclass(frozen=True)
class Check:
    holds: bool
    finding: str

    def __str__(self) -> str:
        return self.finding if self.holds else f"FAILED: {self.finding}"


def count(name: str, ours: Facts, theirs: Facts, expected: int | None = None) -> Check:
    """Both have the expected count, or without one, the same count above zero."""
    own, other, label = ours[name], theirs[name], name.replace("_", " ")
    if own == other and (own > 0 if expected is None else own == expected):
        return Check(True, f"both have {own:,} {label}")
    due = "" if expected is None else f", of {expected:,}"
    return Check(False, f"{label}: {own:,} against {other:,}{due}")


def close(name: str, ours: Facts, theirs: Facts, share: float) -> Check:
    holds = abs(ours[name] - theirs[name]) < share * abs(theirs[name])
    return Check(holds, f"{_pair(name, ours, theirs)} ({share:.1%} allowed)".replace(".0%", "%"))


def within_errors(name: str, ours: Facts, theirs: Facts) -> Check:
    error = (ours[f"{name}_error"] ** 2 + theirs[f"{name}_error"] ** 2) ** 0.5
    gap = abs(ours[name] - theirs[name]) / error
    return Check(gap < MOST_ERRORS, f"{_pair(name, ours, theirs)} ({gap:.1f} standard errors)")


def _pair(name: str, ours: Facts, theirs: Facts) -> str:
    return f"{name.replace('_', ' ')} {ours[name]:.4g} against {theirs[name]:.4g}"
