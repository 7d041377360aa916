"""The package's metadata and its extras. `make package` checks the built wheel."""

import sys
import tomllib

import pytest

import femfatigue
from cases import ROOT
from femfatigue.cli import main

STEP = str(ROOT / "meshes" / "bracket.step")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_citation_is_of_this_version():
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert {f"version: {femfatigue.__version__}", f"license: {PROJECT['license']}"} < set(lines)


@pytest.mark.parametrize(
    "words",
    [
        ["inspect", STEP],
        ["new", "part", "--from", STEP],
        ["run", str(ROOT / "examples/bracket/case.toml"), "--out", "out"],
    ],
    ids=lambda words: words[0],
)
def test_without_the_mesher_each_command_names_its_extra(words, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "netgen", None)
    monkeypatch.chdir(tmp_path)
    assert main(words) == 2
    assert 'pip install "femfatigue[cad]"' in capsys.readouterr().err
    assert "cad" in PROJECT["optional-dependencies"]
    assert list(tmp_path.iterdir()) == []
