"""`femfatigue validate`, and the script that redraws the paper."""

import re
import subprocess
import sys

import pytest
from matplotlib.image import imread

from cases import ROOT
from femfatigue.cli import main
from femfatigue.cycles import severity
from femfatigue.validation import listing, problems


def test_every_reference_problem_holds(capsys):
    assert main(["validate"]) == 0
    assert capsys.readouterr().out.count(" ok ") >= 20


def test_stresses_that_are_wrong_by_a_thousandth_fail_it(capsys, monkeypatch):
    monkeypatch.setattr(listing, "PROBLEMS", [problems.beam_theory])
    monkeypatch.setattr(severity, "DEVIATOR", 1.001 * severity.DEVIATOR)
    assert main(["validate"]) == 1
    printed = capsys.readouterr()
    assert "FAIL" in printed.out
    assert "do not trust" in printed.err


def test_one_command_redraws_the_plots_and_the_table_that_the_manual_shows(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "paper" / "redraw.py", tmp_path], check=True)
    manual, plots = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8"), sorted(tmp_path.glob("*.png"))
    assert len(plots) == 8
    for plot in plots:
        assert f"images/paper/{plot.name}" in manual
        assert imread(plot).std() > 0.05
    assert (tmp_path / "table-1.md").read_text(encoding="utf-8") in manual


def test_the_tests_that_the_manual_names_exist():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")))
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").glob("test_*.py"))
    assert len(named) > 20
    assert named <= set(re.findall(r"def (test_\w+)", sources))


def test_the_snippets_of_the_python_page_run():
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), re.DOTALL)
    names = {}
    exec("".join(snippets), names)
    assert names["result"].quantile(0.05) == pytest.approx(1_159_190, rel=1e-4)
