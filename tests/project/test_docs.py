"""The manual's links lead somewhere, its examples run, and its lists are those of the code."""

import argparse
import re
import shlex

import pytest

import mortgagelab
from mortgagelab.cli.main import command_modules, main
from mortgagelab.config import Config, load_config
from mortgagelab.factors.definitions import FACTORS
from mortgagelab.factors.specifications import SPECIFICATIONS
from mortgagelab.resources import PROJECT

PAGES = {
    page.relative_to(PROJECT).as_posix(): page.read_text(encoding="utf-8")
    for page in [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]
}


def blocks(language, text):
    return re.findall(rf"(?s)```{language}\n(.*?)```", text)


def pages_with(language):
    return [name for name, text in PAGES.items() if blocks(language, text)]


def names_in(text):
    return set(re.findall(r"`([^`\n]+)`", text))


@pytest.fixture(scope="module")
def commands():
    """The parser of each command, by name."""
    parsers = argparse.ArgumentParser().add_subparsers()
    for module in command_modules():
        module.register(parsers)
    return parsers.choices


def test_links_lead_to_files_and_headings():
    links = [(name, to) for name, text in PAGES.items() for to in re.findall(r"\]\((\S+?)\)", text)]
    assert len(links) > 50
    for name, target in links:
        file, _, anchor = target.partition("#")
        path = (PROJECT / name).parent / file if file else PROJECT / name
        assert target.startswith("https:") or path.exists(), (name, target)
        if anchor and not target.startswith("https:"):
            titles = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8").lower())
            slugs = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
            assert anchor in slugs, (name, target)


def test_messages_and_comments_name_pages_that_exist():
    files = [*PROJECT.glob("workflow/**/*.py"), *PROJECT.glob("config/**/*.yaml")]
    named = {page for f in files for page in re.findall(r"docs/[\w/-]+\.md", f.read_text("utf-8"))}
    assert len(named) > 5
    assert named <= set(PAGES)


@pytest.mark.parametrize("page", pages_with("yaml"))
def test_settings_load_and_differ_from_the_defaults(page, tmp_path):
    for block in blocks("yaml", PAGES[page]):
        if "default-resources" not in block:  # Snakemake's settings, not ours
            (tmp_path / "my.yaml").write_text(block, encoding="utf-8")
            assert load_config(tmp_path / "my.yaml") != load_config(), block


@pytest.mark.parametrize("page", pages_with("sh"))
def test_commands_parse(page, commands):
    goals = re.findall(r"(?m)^(\w+):", (PROJECT / "Makefile").read_text("utf-8"))
    for line in "".join(blocks("sh", PAGES[page])).replace("\\\n", "").splitlines():
        match shlex.split(line.partition(" -- ")[0], comments=True):
            case ["mortgagelab", command, *arguments]:
                commands[command].parse_args(arguments)
            case ["make", goal, *_]:
                assert goal in goals


@pytest.mark.parametrize(
    ("page", "understood"),
    [("docs/how-to/own-tape.md", "snapshot"), ("docs/how-to/stress-test.md", "CA")],
)
def test_example_files_are_read(page, understood, tmp_path, capsys):
    (tmp_path / "example.csv").write_text(blocks("csv", PAGES[page])[0], encoding="utf-8")
    assert main(["check", str(tmp_path / "example.csv")]) == 0
    assert understood in capsys.readouterr().out


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_runs_from_top_to_bottom(page, demo_run, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").mkdir()
    (tmp_path / "results/demo").symlink_to(demo_run)
    names = {}
    for block in blocks("python", PAGES[page]):
        exec(block, names)
        printed = capsys.readouterr().out
        assert bool(printed) == ("print(" in block)
        assert not re.search(r"\bnan\b", printed), block


def test_the_table_of_specifications_is_the_codes():
    section = PAGES["docs/methods/factors.md"].partition("## The two specifications")[2]
    header, _, *rows = (
        [cell.strip(" `") for cell in line.split("|")[1:-1]]
        for line in re.findall(r"(?m)^\|.*", section)
    )
    signs = {"+": 1, "\N{MINUS SIGN}": -1, "±": 0}
    shown = {}
    for column, title in enumerate(header[1:], 1):
        specification, model = title.lower().split()
        factors = {row[0]: signs[row[column]] for row in rows if row[column]}
        shown.setdefault(specification, {})[model] = factors
    assert shown == SPECIFICATIONS


def test_every_factor_is_defined():
    definitions = PAGES["docs/methods/factors.md"].partition("## The two specifications")[0]
    assert set(FACTORS) <= names_in(definitions)


def test_every_group_of_settings_is_described():
    assert set(Config.model_fields) <= names_in(PAGES["docs/reference/settings.md"])


def test_every_command_option_and_target_is_described(commands):
    sections = dict(
        re.findall(r"(?ms)^## (\S+)$(.*?)(?=^## )", PAGES["docs/reference/commands.md"])
    )
    assert set(sections) == set(commands)
    for name, parser in commands.items():
        usage = parser.format_usage()
        assert set(re.findall(r"--\w[\w-]*", usage)) <= set(re.findall(r"--[\w-]+", sections[name]))
    (targets,) = re.findall(r"--target \{(.*?)\}", commands["run"].format_usage())
    assert set(targets.split(",")) <= names_in(sections["run"])


def test_every_public_name_is_in_the_api_reference():
    listed = re.findall(r"(?m)^::: mortgagelab\.(\w+)$", PAGES["docs/reference/api.md"])
    assert sorted(listed) == sorted(mortgagelab.__all__)
