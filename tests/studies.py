"""Study files and their tables."""

import csv

from cases import as_toml
from femfatigue.cli import main


def write_study(folder, base, **study):
    (folder / "case.toml").write_text(as_toml(base), encoding="utf-8")
    (folder / "study.toml").write_text(as_toml({"base": "case.toml", **study}), encoding="utf-8")
    return folder / "study.toml"


def table_in(folder):
    with (folder / "study.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def rows_of(path, *options, status=0):
    assert main(["study", str(path), *options]) == status
    return table_in(path.parent / f"{path.stem}-results")
