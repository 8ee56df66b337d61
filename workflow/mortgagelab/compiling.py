"""How kernels are compiled and where the result is kept."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "nsz"},
}
_NUMBA: Any = numba.config


def inlined(function: Callable[..., Any]) -> Any:
    return numba.njit(forceinline=True, **_OPTIONS)(function)


def compiled(*sources: str) -> Callable[[Callable[..., Any]], Any]:
    """Compile, with a cache in the user's folder, which a read-only installation can write to.

    Numba notices changes to the function's own file alone, so the folder is named after the
    other source files that are compiled into it.
    """
    digest = hashlib.sha256(b"".join(Path(s).read_bytes() for s in (__file__, *sources)))
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    folder = Path(_NUMBA.CACHE_DIR or Path(home, "mortgagelab"), digest.hexdigest()[:16])

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            return numba.njit(**_OPTIONS)(function)
        before, _NUMBA.CACHE_DIR = _NUMBA.CACHE_DIR, str(folder)
        try:
            return numba.njit(cache=os.access(folder, os.W_OK), **_OPTIONS)(function)
        finally:
            _NUMBA.CACHE_DIR = before

    return decorate


@intrinsic
def _power_of_two(_: Any, whole: Any) -> Any:
    """2**whole, by writing a float32's exponent bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer = context.get_value_type(numba.int32)
        biased = builder.add(builder.fptosi(arguments[0], integer), integer(127))
        return builder.bitcast(builder.shl(biased, integer(23)), arguments[0].type)

    return numba.float32(numba.float32), generate


@inlined
def exp32(x: np.float32) -> np.float32:
    """An exponential that the compiler can vectorise. Its relative error is under 1e-5 for x
    from -80 to 20, and x is held within those."""
    f = np.float32
    scaled = min(max(x, f(-80)), f(20)) * f(1.4426950408889634)
    whole = np.floor(scaled + f(0.5))
    r = (scaled - whole) * f(0.6931471805599453)
    series = f(1) + r * (f(1) + r * (f(1 / 2) + r * (f(1 / 6) + r * (f(1 / 24) + r * f(1 / 120)))))
    return series * _power_of_two(whole)  # type: ignore[call-arg]
