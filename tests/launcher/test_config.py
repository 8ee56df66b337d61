"""A config means what its author saw, or is refused with the key and the remedy."""

import re
import subprocess
import sys

import pytest
import yaml

from mortgagelab.cli.main import main
from mortgagelab.config import load_config, resolve_config
from mortgagelab.config.macro import macro_folders
from mortgagelab.errors import InputError


@pytest.fixture
def load(tmp_path):
    def read(content):
        path = tmp_path / "my pool.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(path)

    return read


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("simulaton: {paths: 5}", "simulaton is not a setting. Did you mean simulation?"),
        ("simulation: {path: 5}", "Did you mean simulation.paths?"),
        ("Name: a", "Did you mean name?"),
        ("horizon_months: 5", "simulation.horizon_months"),
        ("tape: {max_carry_months: 5}", "Did you mean macro.max_carry_months?"),
        ("macro:\nmax_carry_months: 5", "Did you mean macro.max_carry_months?"),
        ("simulation.paths: 5", "nested, as in `simulation: {paths: ...}`"),
        ("zzz: 1", "config/default.yaml lists them all"),
        ("demo: {loans: 5000}\nname: a\ndemo: {seed: 2}", "line 3: not valid YAML (demo is set"),
        ("demo:\n  seed: 1\n  seed: 2", "seed is set twice"),
        ("simulation:\n\tpaths: 5", "Indent with spaces"),
        ("simulation:\n  paths:500", "should be a group of settings"),
        ("simulation: {seed: true}", "simulation.seed is True, but should be a number."),
        ("simulation: {paths: }", "simulation.paths is empty"),
        ("tape: {files: [*.txt]}", "Put quotes"),
        ("macro: {dir: 5}", ": macro.dir is 5, but should be a valid"),
        ("macro: {dir: ''}", "should name a file or folder"),
        ("macro: {download: {files: {../a.csv: 'https://a.test/'}}}", "without a folder"),
        ("macro: {download: {files: {a.csv: 'file:///a.csv'}}}", "starts with https://"),
        ("as_of: 12/2007", "a month such as 2007-12"),
        ("as_of: 2007-13-01", "not valid YAML"),
        ("name: a\n---\nname: b", "splits the settings"),
        ("- name", "should hold settings"),
        ("name: Málaga".encode("cp1252"), "UTF-8"),
    ],
)
def test_a_mistake_is_explained(load, text, message):
    with pytest.raises(InputError) as refusal:
        load(text)
    assert message in str(refusal.value)


def test_a_repeated_key_is_refused_when_snakemake_read_the_file(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text("demo: {loans: 5000}\ndemo: {seed: 2}")
    with pytest.raises(InputError, match="set twice"):
        resolve_config(yaml.safe_load(path.read_text()), path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_editor_will_do(load, encoding):
    text = "---\r\n# Málaga\r\nsimulation:\t\r\n  paths:\t512\t# déjà vu\r\n---\r\n"
    assert load(text.encode(encoding)).simulation.paths == 512


def test_values_are_read_as_typed(load):
    config = load("macro: {nation: NO}\nsimulation: {paths: 1e3,\xa0seed: 010}\nas_of: 2007-12-31")
    assert (config.macro.nation, config.as_of) == ("NO", "2007-12")
    assert (config.simulation.paths, config.simulation.seed) == (1000, 10)


def test_paths_start_from_the_file_and_other_settings_keep_their_defaults(load, tmp_path):
    config = load("tape:\n  files: loans\\a.txt\nmacro: {dir: [a, ../b, a]}")
    assert config.tape.files == [str(tmp_path / "loans/a.txt")]
    assert macro_folders(config.macro) == [str(tmp_path / "a"), str(tmp_path.parent / "b")]
    assert macro_folders(load("macro: {dir: a}").macro) == [str(tmp_path / "a")]
    assert config.name == "my-pool"
    assert config.macro.max_carry_months == load_config().macro.max_carry_months
    assert load("# nothing yet") == load_config()


def test_init_writes_a_config_that_loads_and_never_overwrites(tmp_path, capsys):
    folder = tmp_path / "2024: pool"
    assert main(["init", str(folder)]) == 0
    path = folder / "config.yaml"
    config = load_config(path)
    assert (config.name, config.tape.files) == ("2024-pool", [str(folder / "loans")])
    assert macro_folders(config.macro) == [str(folder / "macro")]
    # The settings that it comments out are the defaults, as it says.
    path.write_text(re.sub(r"(?m)^( *)# (\w+: )", r"\1\2", path.read_text()))
    edited = path.read_text()
    assert load_config(path) == config
    assert main(["init", str(folder)]) == 1
    assert "left as it is" in capsys.readouterr().err
    assert path.read_text() == edited


def test_help_lists_the_commands_without_loading_the_library():
    code = (
        "import sys\nfrom mortgagelab.cli.main import main\n"
        "try: main(['--help'])\nexcept SystemExit: print(*sys.modules)"
    )
    words = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert {"run", "init", "fetch-macro", "verify"} <= words
    assert not {"numpy", "pandas", "pydantic", "snakemake"} & words
