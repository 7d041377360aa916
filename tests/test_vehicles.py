"""Vehicles from a standard, a list or a table."""

from typing import Annotated

import pytest
from pydantic import PlainValidator, TypeAdapter, ValidationError

from femfatigue.case.vehicles import Fleet, fleet
from femfatigue.tables import vehicles

FLEET = TypeAdapter(Annotated[Fleet, PlainValidator(fleet)])
UNITS = {"force_unit": "kN", "length_unit": "m"}
TWO = [0.07, 0.13, 4.5, 0.8], [0.07, 0.12, 0.11, 4.2, 1.3, 0.2]
WIDE = "axle1,axle2,axle3,gap1,gap2\n70,120,110,4.2,1.3\n"


def figures(found):
    return tuple(pytest.approx([*own.axles, *own.gaps, own.share]) for own in found.vehicles)


@pytest.fixture
def read(tmp_path):
    def from_file(content, **options):
        (tmp_path / "lorries.csv").write_text(content, encoding="utf-8")
        return FLEET.validate_python({"file": "lorries.csv", **options}, context=tmp_path)

    return from_file


def test_the_standards_vehicles():
    assert figures(FLEET.validate_python("FLM3")) == ([0.12] * 4 + [1.2, 6, 1.2, 1],)
    assert figures(FLEET.validate_python("AASHTO")) == ([0.03558577, 0.1423431, 0.1423431, 4.2672, 9.144, 1],)
    for name, mean in {"FLM4-long": 0.404, "FLM4-medium": 0.339, "FLM4-local": 0.242}.items():
        assert sum(own.share * sum(own.axles) for own in FLEET.validate_python(name).vehicles) == pytest.approx(mean)


def test_listed_vehicles():
    listed = [
        {"name": "van", "axles": ["70 kN", "130 kN"], "gaps": ["450 cm"], "share": 8},
        {"axles": ["70 kN", "120 kN", "0.11 MN"], "gaps": ["4.2 m", "1.3 m"], "share": 2},
    ]
    assert figures(FLEET.validate_python(listed)) == TWO


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("FLM4", "Use .*FLM4-long"),
        ([], "from 1 to 20,000"),
        ([{"axles": [70]}], "70 has no unit"),
        ([{"axles": ["1 kN", "1 kN"]}], "2 axles and 0 gaps"),
        ([{"axles": ["1 kN"], "share": 1}, {"axles": ["1 kN"]}], "only some"),
        ([{"axles": ["1 kN"], "share": 0}], "every share is zero"),
    ],
)
def test_a_bad_list_is_refused(value, message):
    with pytest.raises(ValidationError, match=message):
        FLEET.validate_python(value)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("name,axle1,axle2,axle3,gap1,gap2,share\nA,70,130,,4.5,,80\nB,70,120,110,4.2,1.3,20\n", UNITS),
        ("class;GVW;axles;W1;S1;W2;S2;W3;count\nA;200;2;70;4,5;130;0;0;4\nB;300;3;70;4,2;120;1,3;110;1\n", UNITS),
        ("type,%,A1 (kN),A2 (kN),A3 (kN),A1-2 (mm),A2-3 (mm)\nA,80%,70,130,-,4500,-\nB,20%,70,120,110,4200,1300\n", {}),
        ("lorry,W1,W2,W3,S12,S23,share\n,N,N,N,cm,cm,-\nA,7e4,13e4,NA,450,NA,.8\nB,7e4,12e4,11e4,420,130,.2\n", {}),
        ("name,axles_kN,gaps_m,share\nA,70 130,4.5,4\nB,70 120 110,4.2 1.3,1\n", {}),
        ("name,axles (kN),gaps (m),share\nA,70;130,4.5,4\nB,70;120;110,4.2;1.3,1\n", {}),
        ('name,weight,axles,gaps,share\nA,200,"[70, 130]",[4.5],4\nB,300,"[70, 120, 110]","[4.2, 1.3]",1\n', UNITS),
        ('name,axle loads,spacings,share\nA,"70,130",4.5,4\nB,"70,120,110","4.2,1.3",1\n', UNITS),
        ("name\taxles\tgaps\tshare\nA\t70 130\t4,5\t4\nB\t70 120 110\t4,2 1,3\t1\n", UNITS),
        ("vehicle,axle,load,gap,share\nA,1,70,,4\nA,2,130,4.5,4\nB,1,70,0,1\nB,2,120,4.2,1\nB,3,110,1.3,1\n", UNITS),
        ("vehicle,load,gap,share\nA,70,4.5,4\n,130,,\nB,70,4.2,1\n,120,1.3,\n,110,,\n", UNITS),
        ("id,type,load,position,count\n1,A,70,0,4\n1,A,130,4.5,4\n2,B,70,1,1\n2,B,120,5.2,1\n2,B,110,6.5,1\n", UNITS),
        ("A,70,130,0,4.5,0,4\nB,70,120,110,4.2,1.3,1\n", UNITS | {"axles": [2, 3, 4], "gaps": [5, 6], "share": 7}),
    ],
)  # fmt: skip
def test_tables_of_vehicles_as_people_write_them(read, content, options):
    found = read(content, **options)
    assert figures(found) == TWO
    assert [own.name for own in found.vehicles] == ["A", "B"]


@pytest.mark.parametrize(
    ("unit", "size"), [("t", 9.80665e-3), ("kg", 9.80665e-6), ("lb", 4.448222e-6), ("kips", 4.448222e-3)]
)
def test_a_mass_stands_for_its_weight(read, unit, size):
    found = read(f"W1_{unit},W2_{unit},S1_ft\n7,13,10\n")
    assert figures(found) == ([7 * size, 13 * size, 3.048, 1],)
    assert found.vehicles[0].name == "2-axle vehicle"
    assert found.read.columns == (("axles", f"W1_{unit}, W2_{unit}"), ("gaps", "S1_ft"))


def test_lists_need_no_column_of_plain_numbers(read):
    assert figures(read("axles,gaps\n70 90 90,4.2 1.3\n", **UNITS)) == ([0.07, 0.09, 0.09, 4.2, 1.3, 1],)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (WIDE, {}, "set force_unit"),
        (WIDE, {"force_unit": "kN"}, "set length_unit"),
        (WIDE, UNITS | {"force_unit": "ton"}, "not a unit of force"),
        ("W1 (t),W2 (t),S1\n7,13,4\n", UNITS, "is in t, and force_unit says otherwise"),
        (WIDE + "70,,110,4.2,1.3\n", UNITS, "line 3 has no load on axle 2"),
        (WIDE + "70,120,,4.2,1.3\n", UNITS, "line 3 has 2 axles and 2 gaps"),
        (WIDE + "70,120,-9999,4.2,1.3\n", UNITS, "line 3 has '-9999'"),
        (WIDE + "70,120,110,4200,1300\n", UNITS, "line 3 has a gap of 4200 m"),
        ("axles,W1,W2,S1\n3,70,130,4.5\n", UNITS, "line 2 has loads for 2 axles"),
        ("axle1,axle3,gap1\n70,130,4.5\n", UNITS, "set axles"),
        ("gross weight,total length\n200,7\n", UNITS, "set axles"),
        ("W1,W2,total length\n70,130,7\n", UNITS, "set gaps"),
        ("W1,W2,S1,long,local\n70,130,4.5,20,80\n", UNITS, "'long' or 'local' may say .* set share"),
        ("W1,W2,S1,share\n70,130,4.5,20\n70,130,4.5,\n", UNITS, "line 3 has '' where a share"),
        ("load,distance\n70,0\n120,4.2\n110,5.5\n", UNITS, "set gaps or positions"),
        ("vehicle,load,gap\nA,70,0\nB,70,0\nA,130,4\n", UNITS, "line 4 returns to 'A'"),
        ("axles;gaps\n8,000 32,000;14\n", UNITS, "set decimal"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(read, content, options, message):
    with pytest.raises(ValidationError, match=message):
        read(content, **options)


def test_too_many_vehicles_are_refused(read, monkeypatch):
    monkeypatch.setattr(vehicles, "MOST_VEHICLES", 1)
    with pytest.raises(ValidationError, match="limit of 1 vehicles"):
        read(WIDE + "70,120,110,4.2,1.3\n", **UNITS)
