"""Follow each page of the manual as a reader would: run its commands, and read its cases and tables."""

import json
import re
import shlex
import shutil
import tomllib
from importlib.util import find_spec
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from cases import ROOT, as_toml, theory_case
from femfatigue import InputError
from femfatigue.case.reader import read_case
from femfatigue.cli import _parser, main
from femfatigue.tables.table import read_table
from manual import PAGES, anchors, assert_shows, blocks, prose

NOT_RUN = {
    "python3 -m venv .venv": "It installs. make package does the same with the wheel",
    ". .venv/bin/activate": "As above",
    'python -m pip install ".[all]"': "As above",
    "make demo": "It installs, then runs the case that test_command.py runs",
    "make test": "It is what runs this",
    "femfatigue run beam/case.toml": "test_command.py runs the demo, and holds the manual to its output",
    "femfatigue study examples/i-beam/study.toml": "It takes minutes. test_study.py runs it by beam theory",
    "femfatigue validate": "test_validation.py runs it",
}
RUN_ELSEWHERE = {("python.md", "python"): "test_validation.py runs them"}
UNFENCED = {"theory.md": "Formulas", "architecture.md": "A diagram"}
VALIDATOR = Draft7Validator(json.loads((ROOT / "docs" / "case.schema.json").read_text(encoding="utf-8")))
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


class Reader:
    """Has a method for each language of block, and works in the current folder."""

    def __init__(self, capsys):
        self.capsys, self.printed, self.names, self.changed = capsys, "", {}, set()

    def sh(self, block):
        for line in block.text.splitlines():
            if not (command := line.partition("#")[0].strip()):
                continue
            self.printed = None
            if command in NOT_RUN:
                continue
            program, *words = shlex.split(command)
            assert program == "femfatigue", f"Nothing runs {command!r}."
            if words[0] == "view" or re.search(r"\b(DIR|FILE|CASE|TABLE|STUDY)\b", command):  # A window, or a synopsis.
                assert_parses(command)
                continue
            if ".step" in command and not find_spec("netgen"):
                pytest.skip("The rest of the page needs the cad extra.")
            status = main(words)
            self.printed, complaint = self.capsys.readouterr()
            assert status == 0, complaint

    def python(self, block):
        exec(block.text, self.names)
        self.printed = self.capsys.readouterr().out

    def text(self, block):
        """What the last command printed."""
        if self.printed is not None:
            assert_shows(block.text, self.printed)
        self.printed = ""

    def toml(self, block):
        """Changes to the file that its first line names, or else tables of some case."""
        tables = tomllib.loads(block.text)
        if "base" in tables:  # A study. One with a title is run by the command that follows it.
            assert block.title or tables == tomllib.loads(
                Path("examples/i-beam/study.toml").read_text(encoding="utf-8")
            )
            return
        if schema := re.match(r"#:schema (.*)", block.text):
            assert (ROOT / "beam" / schema[1]).resolve() == ROOT / "docs" / "case.schema.json"
        if named := re.match(r"# In (.*)", block.text):
            path = Path(named[1])
            path.write_text(as_toml(merged(tomllib.loads(path.read_text(encoding="utf-8")), tables)), encoding="utf-8")
            self.changed.add(path)
            return
        refusals = []
        for base in bases():
            try:
                read_case(base | tables)
            except InputError as error:
                refusals.append(error)
            else:
                return VALIDATOR.validate(base | tables)
        pytest.fail(f"{block.text}\nfits no case: {refusals}")

    def csv(self, block):
        path = Path(block.title or "sample.csv")
        path.write_text(text := block.text.replace("…\n", ""), encoding="utf-8")
        assert read_table(path).row_count == text.count("\n") - 1
        if path.name == "lorries.csv":
            fleet = read_case(theory_case(cycles={"kind": "traffic", "vehicles": {"file": path}})).cycles.vehicles
            assert [(lorry.name, [*lorry.axles, *lorry.gaps, lorry.share]) for lorry in fleet.vehicles] == [
                ("rigid", pytest.approx([0.07, 0.13, 4.5, 0.8])),
                ("tipper", pytest.approx([0.07, 0.12, 0.12, 4.2, 1.3, 0.2])),
            ]


def bases():
    """The beam, and a bar with two loads and a record for them."""
    yield theory_case()
    Path("record.csv").write_text("time,force,DMS_1\n0,0,0\n1,2,150\n2,-1,-40\n", encoding="utf-8")
    bar = tomllib.loads(Path("examples/gauge/case.toml").read_text(encoding="utf-8"))
    bend = {"on": "grip", "moment": "1 N*m", "direction": [0, 0, 1]}
    pull = {"on": "grip", "force": "1 kN", "direction": [1, 0, 0]}
    yield bar | {"loads": {"pull": pull, "bend": bend}, "cycles": {}}


def merged(old, new):
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: merged(old.get(key), value) for key, value in new.items()}


def assert_parses(command):
    try:
        _parser().parse_args(shlex.split(re.sub(r"[\[\]]", "", command))[1:])
    except SystemExit as stop:
        if stop.code:
            pytest.fail(f"The command refuses {command!r}.")


@each_page
def test_every_block_works(page, tmp_path, monkeypatch, capsys):
    found = [block for block in blocks(page) if (page.name, block.language) not in RUN_ELSEWHERE]
    for folder in ("examples", "meshes") if found else ():
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*-results"))
    monkeypatch.chdir(tmp_path)
    reader = Reader(capsys)
    for block in found:
        if block.title:  # A file may be shown after the case that reads it.
            Path(block.title).write_text(block.text, encoding="utf-8")
    for block in found:
        assert hasattr(Reader, block.language), f"Nothing checks this block:\n{block.text}"
        getattr(reader, block.language)(block)
    for path in reader.changed:
        read_case(path)
        VALIDATOR.validate(tomllib.loads(path.read_text(encoding="utf-8")))
    assert page.name in UNFENCED or not re.search(r"\n\n {4}\S", prose(page)), "Fence each block, so that it is tested."


@each_page
def test_the_commands_in_the_text_exist(page):
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)
    for program, rest in re.findall(r"`(femfatigue|make|python) ([^`]+)`", prose(page)):
        first, *others = rest.split()
        if program == "make":
            assert first in targets
        elif program == "python":
            assert first.startswith("-") or (ROOT / first).is_file()
        else:
            assert_parses(f"femfatigue {rest}" if others else f"femfatigue {first} --help")


@each_page
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name}) |" not in prose(PAGES[0])] == []


def test_what_is_not_run_is_still_in_the_manual():
    lines = [line for page in PAGES for block in blocks(page) for line in block.text.splitlines()]
    assert set(NOT_RUN) <= {line.partition("#")[0].strip() for line in lines}


def test_a_figure_or_a_word_that_was_not_printed_is_caught():
    assert_shows("5%  1,194,000\n…\nweb 35%", "5% 1,195,000\nmean 7\nweb 35%")
    for shown in "5% 1,294,000", "50% 1,194,000", "flanges 35%", "web 35%\n5% 1,194,000":
        with pytest.raises(AssertionError):
            assert_shows(shown, "5% 1,194,000\nweb 35%")
