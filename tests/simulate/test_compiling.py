"""The kernel's arithmetic against NumPy's, and its cache."""

import os
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest
from mortgagelab.simulation.lanes import exp, load, store
from scipy import special

from mortgagelab.compiling import aligned_empty, as_aligned, inlined
from mortgagelab.contracts.amortisation import level_payment
from mortgagelab.lanes.functions import normal_cdf
from mortgagelab.lanes.vectors import DOUBLE_LANES, delayed, running_product, running_sum, total
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.resources import LIBRARY

PROBE = """
from mortgagelab.compiling import compiled

@compiled()
def twice(x):
    return 2 * x

print(twice(2), sum(twice.stats.cache_hits.values()))
"""


def on_lanes(function, *arrays, precision=np.float32):
    @numba.njit
    def apply(x, y, result):
        for row in range(len(x)):
            store(result, (row,), function(load(x, (row,)), load(y, (row,))))

    lanes = BLOCK_PATHS if precision == np.float32 else DOUBLE_LANES
    x, y = (np.array(values.reshape(-1, lanes), precision) for values in arrays)
    result = np.empty_like(x)
    apply(x, y, result)
    return result.ravel()


def test_the_fast_exponential_keeps_its_stated_error():
    x = np.linspace(-80, 20, 3200 * BLOCK_PATHS, dtype=np.float32)
    fast = on_lanes(inlined(lambda x, _: exp(x)), x, x)
    np.testing.assert_allclose(fast, np.exp(x.astype(float)), rtol=1e-5)


def test_the_level_payment_keeps_single_precision():
    rates = np.concatenate([[0], np.geomspace(1e-6, 1, BLOCK_PATHS - 1)]).astype(np.float32)
    rate, months = np.meshgrid(rates, np.arange(1, 721))
    payment = inlined(level_payment)
    fast = on_lanes(inlined(lambda rate, months: payment(1, rate, months)), rate, months)
    np.testing.assert_allclose(fast, level_payment(1, rate.astype(float), months).ravel(), 1e-6)


@pytest.mark.parametrize(
    ("ours", "exact", "x", "error"),
    [
        (np.exp, np.exp, np.linspace(-700, 700, 4096), 2e-13),
        (np.expm1, np.expm1, np.geomspace(1e-300, 30, 4096) * (-1) ** np.arange(4096), 1e-14),
        (np.log, np.log, np.geomspace(2, 1e300, 4096) ** (-1) ** np.arange(4096), 1e-14),
        (np.log1p, np.log1p, np.geomspace(1e-300, 1e9, 4096), 1e-14),
        (normal_cdf, special.ndtr, np.linspace(-30, 9, 4096), 1e-12),
    ],
    ids=["exp", "expm1", "log", "log1p", "normal_cdf"],
)
def test_functions_keep_double_precision(ours, exact, x, error):
    found = on_lanes(inlined(lambda x, _: ours(x)), x, x, precision=float)
    np.testing.assert_allclose(found, exact(x), error)


@pytest.mark.parametrize(("precision", "lanes"), [(np.float32, BLOCK_PATHS), (float, DOUBLE_LANES)])
def test_running_sums_and_products_are_numpy_s(precision, lanes):
    x, y = np.random.default_rng(1).uniform(0.9, 1.1, (2, 3, lanes))
    mixed = inlined(lambda x, y: running_sum(x) + delayed(running_product(y), total(x)))
    products = np.column_stack([x.sum(axis=1), y.cumprod(axis=1)[:, :-1]])
    expected = (x.cumsum(axis=1) + products).ravel()
    np.testing.assert_allclose(on_lanes(mixed, x, y, precision=precision), expected, 1e-6)


def test_a_formula_on_months_and_ages_means_on_lanes_what_it_means_in_numpy():
    def formula(month, age):
        flags = ((month % 12 == 3) | (age != 7)) & (age <= 30)
        return (month + 1) % 12 + age // 12 + flags

    month, age = np.arange(-64, 704), np.arange(768) % 50
    np.testing.assert_array_equal(on_lanes(inlined(formula), month, age), formula(month, age))


def test_aligned_arrays_are_copied_only_when_they_must_be():
    array = aligned_empty((3, 5))
    array[:] = np.arange(15).reshape(3, 5)
    assert array.ctypes.data % 64 == 0
    assert as_aligned(array) is array
    for other in (array[1:], array.T, array.astype(float)):
        assert as_aligned(other).ctypes.data % 64 == 0
        np.testing.assert_array_equal(as_aligned(other), other)


def test_two_processes_compile_once_even_when_the_package_is_read_only(tmp_path):
    package = tmp_path / "site" / "mortgagelab"
    package.mkdir(parents=True)
    for name in ("__init__.py", "compiling.py", "moved.py", "resources.py"):
        shutil.copy(LIBRARY / name, package)
    (package / "probe.py").write_text(PROBE)
    files = sorted(package.rglob("*"))
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(package.parent), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    command = [sys.executable, "-B", "-m", "mortgagelab.probe"]
    package.chmod(0o555)
    try:
        both = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) for _ in "12"]
        runs = sorted(process.communicate()[0].decode() for process in both)
    finally:
        package.chmod(0o755)
    assert [run.split() for run in runs] == [["4", "0"], ["4", "1"]]
    # Root may write anywhere, so permissions alone would prove nothing.
    assert sorted(package.rglob("*")) == files
