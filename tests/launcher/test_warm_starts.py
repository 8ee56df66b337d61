"""Steps that are forked from one process behave as if each had started by itself."""

import os
import sys
from pathlib import Path

import pytest

from mortgagelab.launcher.dependencies import code_listing, listed_modules
from mortgagelab.launcher.warm import WarmStarts

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="steps are forked on Linux only")

CHANGES_A_MODULE = """
import sys
from pathlib import Path

states = sys.modules["mortgagelab.states"]
Path("seen.txt").write_text(states.NATION)
states.NATION = "changed"
"""


@pytest.fixture(scope="module")
def starts():
    starts = WarmStarts()
    yield starts
    starts.close()


@pytest.fixture
def run(starts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text):
        Path("script.py").write_text(text)
        return starts.run("script.py", ["mortgagelab.states", "mortgagelab.missing"], 1, None)

    return run


def test_a_step_finds_its_modules_imported_and_as_new(run):
    for _ in range(2):
        assert run(CHANGES_A_MODULE) == 0
        assert Path("seen.txt").read_text() == "US"


@pytest.mark.parametrize(
    "text", ["1 / 0", "raise SystemExit(256)", "import os; os.kill(os.getpid(), 9)"]
)
def test_a_step_that_fails_or_dies_says_so_and_harms_no_other(run, text):
    assert [run(text), run("raise SystemExit(0)")] == [1, 0]


def test_a_listing_names_the_modules_and_has_the_time_of_the_newest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "step.py"
    script.write_text(
        "from mortgagelab import (\n    seeds,\n)\nif True:\n    import mortgagelab.states\n"
    )
    os.utime(script, (4e9, 4e9))
    listing = code_listing(script)
    assert {"mortgagelab.seeds", "mortgagelab.states"} <= set(listed_modules(listing))
    assert Path(listing).stat().st_mtime == 4e9
