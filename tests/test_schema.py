"""The JSON Schema of a case, and the page of its keys."""

import json
import re
import runpy
import tomllib
from importlib import resources

import pytest
from jsonschema import Draft7Validator

from cases import EXAMPLE, ROOT, case, theory_case
from femfatigue import InputError
from femfatigue.case.base import Table
from femfatigue.case.json_schema import case_schema, descriptions
from femfatigue.case.reader import read_case

SCHEMA = json.loads((resources.files("femfatigue.case") / "case.schema.json").read_text(encoding="utf-8"))
VALIDATOR = Draft7Validator(SCHEMA)
EXAMPLES = [path for path in sorted((ROOT / "examples").rglob("*.toml")) if path.name != "study.toml"]
CASES = [*EXAMPLES, ROOT / "femfatigue" / "case" / "template.toml"]
FLAWS = case()["fatigue"]
NO_CURVE = dict.fromkeys(["strength", "cycles", "probability", "slope"])
LORRY = {"axles": ["70 kN", "130 kN"], "gaps": ["4.5 m"]}
MISSPELT = {"file": "table.csv", "misspelt": 1}


def traffic(vehicles):
    return theory_case(cycles={"kind": "traffic", "vehicles": vehicles})


def tables_below(table):
    return [found for inner in table.__subclasses__() for found in (inner, *tables_below(inner))]


def test_the_published_files_are_up_to_date():
    for path, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["files"]().items():
        assert path.read_text(encoding="utf-8") == text, f"{path.name} is stale: run make reference"
    Draft7Validator.check_schema(SCHEMA)


def test_every_key_is_described_and_every_table_published():
    tables = tables_below(Table)
    assert {table.__name__ for table in tables} == {"Case", *case_schema()["definitions"]}
    for table in tables:
        assert set(descriptions(table)) == set(table.model_fields), table


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_examples_and_the_template_are_valid(path):
    VALIDATOR.validate(tomllib.loads(path.read_text(encoding="utf-8")))


def test_the_templates_comments_are_valid_too():
    text = re.sub(r"^# (?=\[\w+\]|\w+ = )", "", EXAMPLE.read_text(encoding="utf-8"), flags=re.MULTILINE)
    assert {"cycles", "service", "output"} < set(tomllib.loads(text))
    VALIDATOR.validate(tomllib.loads(text))


@pytest.mark.parametrize(
    "tables",
    [
        case() | {"fatigue": [FLAWS, FLAWS | {"specimen_size": "10 cm²", "exclude": ["web", {"x": "0 m"}]}]},
        case(material=[case()["material"]], supports={"on": "left_end", "fix": "xyz"}),
        case(structure={"length": "2e4mm", "height": " .5e1 ft", "copies": 2.0}, load={"force": "−1_000 kN"}),
        case(load={"path": [["0 m", "0.6575 m", "0 m"], ["9 m", "0.6575 m", "0 m"]]}),
        case(fatigue=NO_CURVE | {"curve": "en1993-1-9", "category": 71}),
        case(fatigue=NO_CURVE | {"weibull_modulus": None, "tests": {"file": str(ROOT / "examples/fitted/tests.csv")}}),
        case(cycles={"kind": "random", "distribution": [210, 340]}),
        case(cycles={"kind": "blocks", "blocks": [{"factor": 2, "cycles": 1e3}]}),
        *map(traffic, ["flm3", LORRY, [LORRY]]),
    ],
)
def test_it_takes_what_the_reader_takes(tables):
    read_case(tables)
    VALIDATOR.validate(tables)


@pytest.mark.parametrize(
    "tables",
    [
        case(structure={"element_sise": "1 m"}),
        case(fatigue={"on": {"x": "0 m", "yy": "0 m"}}),
        case(outputs={}),
        case(structure={"length": 20}),
        case(structure={"length": "20"}),
        case(structure={"length": "2e1"}),
        case(structure={"length": "20,5 m"}),
        case(load={"footprint": [1, 0.012]}),
        case(load={"direction": [0, -1]}),
        case(probes={"middle": [10, 0, 0]}),
        case(fatigue={"probability": 5}),
        case(fatigue={"slope": None}),
        case(fatigue={"scatter": "gamma"}),
        case(fatigue=NO_CURVE | {"curve": "EN 1993-1-9", "category": 70}),
        case() | {"structure": {"mesh": "part.inp"}},
        traffic([{"axles": [70, 130], "gaps": ["4.5 m"]}]),
    ],
)
def test_it_refuses_what_the_reader_refuses(tables):
    with pytest.raises(InputError):
        read_case(tables)
    assert not VALIDATOR.is_valid(tables)


@pytest.mark.parametrize(
    ("name", "tables"),
    [
        ("DataFile", case(cycles={"kind": "history", "file": MISSPELT, "channels": {"vehicle": {}}})),
        ("BlocksFile", case(cycles={"kind": "blocks", "blocks": MISSPELT})),
        ("LoadsFile", case(cycles={"kind": "random", "distribution": MISSPELT})),
        ("TestsFile", case(fatigue={"tests": MISSPELT})),
        ("VehiclesFile", traffic(MISSPELT)),
        ("ListedVehicle", traffic([LORRY | {"misspelt": 1}])),
    ],
)
def test_the_options_of_tables_are_those_that_their_readers_know(name, tables):
    with pytest.raises(InputError, match="Known here") as refusal:
        read_case(tables)
    known = re.findall(r"\w+", str(refusal.value).partition("Known here")[2])
    assert set(known) == set(SCHEMA["definitions"][name]["properties"])
    assert not VALIDATOR.is_valid(tables)
