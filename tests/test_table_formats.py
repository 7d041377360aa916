"""Records as loggers, test machines and spreadsheets save them."""

import datetime
import json
import re
import zipfile

import openpyxl
import pytest

from femfatigue.cli import main
from femfatigue.tables import grid, workbook
from femfatigue.tables.errors import Unclear
from femfatigue.tables.table import read_table
from femfatigue.tables.units import split_heading

FORCES = [1.5, -20.25, 300]
CATMAN = (
    "HBM_CATMAN_DATAFILE_40\n\n01.02.2024\n09:30\nCHANNELS: 2\nSEPARATOR: 9\nMAXLINES: 3\n\n"
    "Zeit  1\tKraft CH=2\ns\tKN\n"
    "01.02.2024-09:30\t01.02.2024-09:30\n\t\ndt =200 ms\tdt =200 ms\nCH 0\tCH 1\n (Elektr.)\tmV/V (Elektr.)\n"
    "0  Null\t5,6 kN Null\n-\tfg = 20 Hz\nSensor: Kein\tSensor: Wägezelle (TEDS)\n\n"
    "0\t1,5\t\n0,2\t-20,25\t\n0,4\t300\t\n"
)
LABVIEW_SEGMENT = (
    "\t\nChannels\t1\t\nSamples\t{0}\t\nDate\t2024/02/01\t\nTime\t09:30:0{0}.51\t\nY_Unit_Label\tkN\t\n"
    "X_Dimension\tTime\t\nX0\t{0}.0E+0\t\nDelta_X\t0.2\t\n***End_of_Header***\t\t\nX_Value\tForce\tComment\n"
)
LABVIEW = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n***End_of_Header***\t\n"
MTS = "Data Acquisition\t\t\tTime:\t{}\tSec\t2/1/2024 9:30:01 AM\nTime\tAxial Force\nSec\tkN\n"


@pytest.fixture(params=["by hand", "compiled"])
def read(request, tmp_path, monkeypatch):
    if request.param == "compiled":
        monkeypatch.setattr(grid, "SCANNED_FROM", 0)

    def table(content, **options):
        (tmp_path / "record").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "record", **options)

    return table


@pytest.mark.parametrize(
    ("content", "number", "heading"),
    [
        (CATMAN.encode("latin-1"), 2, "Kraft CH=2 [KN]"),
        (CATMAN.encode("utf-16"), 2, "Kraft CH=2 [KN]"),
        (LABVIEW + LABVIEW_SEGMENT.format(3) + "0\t1.5\tstart\n0.2\t-20.25\n0.4\t300\n", 2, "Force [kN]"),
        (LABVIEW + LABVIEW_SEGMENT.format(3) + "\t1.5\n\t-20.25\n\t300\n", 2, "Force [kN]"),
        (
            f"{LABVIEW}{LABVIEW_SEGMENT.format(2)}0\t1.5\n1\t-20.25\n{LABVIEW_SEGMENT.format(1)}2\t300\n",
            2,
            "Force [kN]",
        ),
        (
            f"MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n\n{MTS.format(1.2)}0\t1.5\n1\t-20.25\n\n{MTS.format(2.4)}2\t300\n",
            2,
            "Axial Force [kN]",
        ),
        (
            '"TOA5","Pier","CR6","1234","CR6.Std.09","CPU:a.CR6","551","Fast"\r\n"TIMESTAMP","RECORD","F","T"\r\n'
            '"TS","RN","kN","Deg C"\r\n"","","Smp","Avg"\r\n"2024-02-01 09:30:00",0,1.5,"NAN"\r\n'
            '"2024-02-01 09:30:00.2",1,-20.25,3\r\n"2024-02-01 09:30:00.4",2,300,3\r\n',
            3,
            "F [kN]",
        ),
        (
            "Data info\nFile name: a.dxd\nStart time: 2/1/2024 09:30:00.123\nNumber of channels: 1\nSample rate: 5\n\n"
            "Events\nEvent Type\tEvent\tTime\tComment\n1\tstoring started\t0\t\n2\tstoring stopped\t0.6\t\n\n"
            "Data1\nTime (s)\tAI 1 (kN)\n0\t1.5\n0.2\t-20.25\n0.4\t300\n",
            2,
            "AI 1 (kN)",
        ),
        (
            'Results Table 1\n,Width,Peak\n,(mm),(kN)\n"1","10.0","300"\n\nTime,Extension,Load\n(s),(mm),(kN)\n'
            '"0.0","0","1.5"\n"0.2","1","-20.25"\n"0.4","2","300"\n',
            3,
            "Load (kN)",
        ),
        ("Operator,Ann\nRate,100\nGain,2\ntime,force\n0,1.5\n1,-20.25\n2,300\n", 2, "force"),
        ("time,force\nUnit,kN\nGain,2\n0,1.5\n1,-20.25\n2,300\n", 2, "force [kN]"),
        ("Rate: 5\n3\n0 1.5\n1 -20.25\n2 300\n", 2, ""),
        ("# time force_kN\n0 1.5\n1 -2.025D+01\n2 3e2\n", 2, "force_kN"),
        ("stamp force\n2024-02-01 09:30:00 1,5\n2024-02-01 09:30:01 -20,25\n2024-02-01 09:30:02 300\n", 2, "force"),
        ("date time force\n2/1/2024 9:30:00 AM 1.5\n2/1/2024 9:30:01 AM -20.25\n2/1/2024 9:30:02 AM 300\n", 3, "force"),
        ("01 Feb 2024 09:30 1.5\n01 Feb 2024 09:31 -20.25\n01 Feb 2024 09:32 300\n", 2, ""),
        ("09:30:00,1.5\n09:30:01,-20.25\n09:30:02,300\n", 2, ""),
        ("Time (s)  Axial force (kN)\n0  1.5\n1  -20.25\n2  300\n", 2, "Axial force (kN)"),
        ("Time (s) Axial force (kN)\n0 1.5\n1 -20.25\n2 300\n", 2, "Axial force (kN)"),
        ("time force\n[s] [kN]\n---- -----\n0 1.5\n1 -20.25\n2 300\n", 2, "force [kN]"),
        ('time,"force\n(kN)",note\n0,1.5,"a\nb"\n1,-20.25,"5"" bolt"\n2,300,\n', 2, "force (kN)"),
        (" time ; force ;\r\r\n0; 1,5 ;\r\r\n1;−20,25;\r\r\n2;300;\r\r\n;;\r\r\nEnd of data\r\r\n", 2, "force"),
        ("time,force\r0,1.5\r1,-20.25\r2,300\r\rMax,300\rMean,93.75\rRows: 3\r", 2, "force"),
        ("time,\tforce\n0,\t1.5\n1,\t-20.25\n2,\t300\n", 2, "force"),
        ('"time" "force"\n"1" 0 1.5\n"2" 1 -20.25\n"3" 2 300\n', 3, "force"),
        (",0,1\n0,0.5,1.5\n1,0.7,-20.25\n2,0.9,300\n", 3, "1"),
        ("time,101,102\n0.1,7,1.5\n0.2,7,-20.25\n0.3,7,300\n", 3, "102"),
        ("time,spare,force\n0,,1.5\n1,ERR,-20.25\n2,-9999,300\n", 3, "force"),
        ("time\tforce\n0\t\t1.5\n1\t\t-20.25\n2000\t300\n", 2, "force"),
        ("id,force\n#1,1.5\n#2,-20.25\n#3,300\n", 2, "force"),
        ("id,force\nX0,1.5\n2,-20.25\n3,300\n", 2, "force"),
        ("S N note\n1 1.5\n2 -20.25 run out\n3 300\n", 2, "N"),
        ("time,force\n0,+  1.5\n1,- 20.25\n2,+300\n", 2, "force"),
        ("Length,3,,0,1.5\n,,,1,-20.25\n,,,2,300\n", 5, ""),
        ("Force, kN\n1,5\n-20,25\n300\n", 1, "Force, kN"),
        ("force\n\n1.5\n\n-20.25\n\n300\n\n(3 rows)\n", 1, "force"),
    ],
)
def test_a_record_is_read_whatever_saved_it(read, content, number, heading):
    table = read(content)
    assert (table.headings[number - 1], table.numbers(number - 1, signed=True).tolist()) == (heading, FORCES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,force\n0,1\n1,\n2,3\n", "line 3 has ''"),
        ("t,force\n0,\n1,2\n2,3\n", "line 2 has ''"),
        ("t,force\n0,1\n1,2\n2\n", "line 4 has ''"),
        ("t,force\n09:30,ERR\n09:31,2\n09:32,3\n", "line 2 has 'ERR'"),
        ("t,force\n09:30,1\n09:31,2\n09:32,broken\n", "line 4 has 'broken'"),
        ("t,force\n0,1\nsensor,reset\n1,2\n2,3\n", "line 3 has 'reset'"),
        ("t,force\n0,1\n1,2\n\nt,force (N)\n2,3\n3,4\n4,5\n", "line 5 has 'force"),
        ('t,note,force\n0,"a\nb",1\n1,,NAN\n2,,3\n', "line 4 has 'NAN'"),
        ("force\n1\n2\n\n3\n4\n", "line 4 is blank"),
        ("force\n\n1\n2\n3\n", "line 2 is blank"),
        ('force\n""\n1\n2\n3\n', "line 2 is blank"),
        ("t,force,spare\n0,1,7\n,,\n2,3,7\n3,4,7\n", "line 3 is blank"),
        ("force\n1\n2\nbroken\n3\n4\n5\n", "line 4 has 'broken'"),
        ("force\n1\n2\n---\n3\n4\n", "line 4 has '---'"),
        ("force\n1\n2\n(15)\n", "line 4 has '.15.'"),
        ("force\nabout 3\n1\n2\n", "line 2 has 'about 3'"),
        ("S,force\n1,5\n\nStress,life\n2,6\n3,7\n", "line 4 has 'life'"),
        ("force,life\nSeries A\n200,5\n300,2\n", "one number or two"),
        ("force\n1\n2\n-inf\n", "line 4 has '-inf'"),
        ("force\n1\n1e999\n2\n", "line 3 has 1e999"),
        ("force\n1.5\n2,5\n3.5\n", "line 3 has '2,5', with the other decimal mark"),
        ("t force spare\n0 1 7\n1 7\n2 3 7\n", "line 3 lacks a cell"),
        ("t,force\n0,1,5\n1,2,5\n", "line 2 has 3 cells"),
        ("t,force\n0,1\n1,2\n2,4\n,7\n", "line 5 is a total"),
        ("t\tforce\n0\t1,234\n1\t2,500\n", "1,234 on line 2 can be read in two ways. Beside file, set decimal"),
        ("force\n-1000000\n-1000000\n", "line 2 has -1000000, which loggers write"),
        *(
            (f"force\n-80\n{marker}\n95\n12\n", f"line 3 has .*{marker[-2:]}, which loggers write")
            for marker in ("-9999", "-999.25", "-1000000", "1e+37", "9.91e37", "-3.4028235e38", "99999")
        ),
    ],
)
def test_a_fault_in_a_used_column_is_named_with_its_line(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content).column("force", "", "column", signed=True)


@pytest.mark.parametrize(
    "content",
    [
        "t,force\n,\n0,1.5\n\n1,-20.25\n2,300\n,\n",
        "t,force\n0,1.5\n1,-20.25\n,\nt,force\n2,300\n",
        "Pier 4\nforce\n\n1.5\n-20.25\n300\n",
        "# t   # force\n0 1.5\n1 -20.25\n2 300\n",
    ],
)
def test_lines_that_only_part_a_record_are_no_gaps(read, content):
    assert read(content).column("force", "", "column", signed=True).values.tolist() == FORCES


@pytest.mark.parametrize("header", ["S,N", "time,kN", "stress,life\n(MPa),", "stress,life\nMPa"])
def test_two_headings_show_that_a_comma_parts_whole_numbers(read, header):
    assert read(f"{header}\n200,5\n300,2\n").numbers(1).tolist() == [5, 2]


def test_a_marker_that_the_record_comes_close_to_is_a_true_value(read):
    forces = [*range(-20_000, 20_000, 37), -9999]
    assert read("\n".join(map(str, forces))).numbers(0, signed=True).tolist() == forces
    with pytest.raises(ValueError, match=r"-9999, which loggers write for no value.* 19 more"):
        read("\n".join(map(str, forces + [-9999] * 19))).numbers(0, signed=True)
    assert read("cycles\n1200\n56000\n999999\n3000000\n").numbers(0).max() == 3e6


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Stress S [Mpa]", "MPa"),
        ("Cycles N [-]", None),
        ("Cycles N", None),
        (r"DMS (um\m)", "µm/m"),
        ("gauge 3, microstrain", "µm/m"),
        ("SG1 [με]", "µm/m"),
        ("force_kN", "kN"),
        ("Force / N", "N"),
        ("force [mN]", "mN"),
        ("stress in N/mm2", "N/mm²"),
        ("rate kN/s", None),
        ("Load (kN) left", "kN"),
        ("Load (left side)", None),
        ("gauge_N", None),
        ("ksi", "ksi"),
    ],
)
def test_a_heading_states_its_unit(heading, unit):
    assert split_heading(heading)[1] == unit


def test_a_column_is_chosen_by_its_heading_its_name_its_start_or_its_number(read):
    table = read("time (s),Force [kN],force rate,gauge 12\n0,1,2,3\n")
    choices = " FORCE [kN] ", "force", "force (kN)", "force r", "gau", 1, "column 3"
    assert [table.find(choice, "", "column") for choice in choices] == [1, 1, 1, 2, 3, 0, 2]
    for choice in "gauge 1", "f", "force (N)", 5:
        with pytest.raises(Unclear) as caught:
            table.find(choice, "", "load_column")
        assert "set --load-column to a heading" in caught.value.for_command()


def saved_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet.cell(len(rows) + 20, 2).number_format = "0.00"
    book.save(path)
    return path


def test_a_workbook_is_known_by_its_content_and_read_from_its_sheet_of_numbers(tmp_path):
    day = datetime.datetime(2024, 2, 1)
    rows = [["Pier 4"], [], ["time", "force"], [None, "kN"], [day, 1.234], [day, "-20,25"], [day, 300, "checked"]]
    table = read_table(saved_book(tmp_path / "record.csv", cover=[["Made in", 2024]], data=rows))
    assert (table.headings, table.line(0)) == (["time", "force [kN]", ""], 5)
    assert table.numbers(1, signed=True).tolist() == [1.234, -20.25, 300]


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    path = saved_book(tmp_path / "two.xlsx", first=[[1], [2]], second=[[3], [4]])
    assert [read_table(path, sheet=sheet).numbers(0).tolist() for sheet in (1, "Second")] == [[1, 2], [3, 4]]
    with pytest.raises(Unclear, match=r"'first', 'second'\. Beside file, set sheet"):
        read_table(path)


def test_a_formula_is_read_by_its_stored_result(tmp_path):
    path = saved_book(tmp_path / "bare.xlsx", data=[["force"], [1], [2], ["=A2+A3"]])
    with pytest.raises(ValueError, match="line 4 has a formula with no stored result"):
        read_table(path).numbers(0)
    with zipfile.ZipFile(path) as bare, zipfile.ZipFile(tmp_path / "computed.xlsx", "w") as computed:
        for name in bare.namelist():
            computed.writestr(name, re.sub(rb"</f>(<v ?/>|<v></v>)", b"</f><v>3</v>", bare.read(name)))
    assert read_table(tmp_path / "computed.xlsx").numbers(0).tolist() == [1, 2, 3]


def test_other_workbooks_and_those_too_large_are_refused(tmp_path, monkeypatch):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(500))
    with zipfile.ZipFile(tmp_path / "open.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    saved_book(tmp_path / "large.xlsx", data=[[1]])
    monkeypatch.setattr(workbook, "MOST_UNPACKED", 1000)
    for name, message in {"old.xls": "old Excel", "open.ods": "OpenDocument", "large.xlsx": "unpacks to more"}.items():
        with pytest.raises(ValueError, match=f"{message}.* CSV"):
            read_table(tmp_path / name)


def test_inspect_lists_a_tables_columns(tmp_path, capsys):
    path = tmp_path / "record.dat"
    path.write_text("time;force\x1b[2J (kN);note\n09:30;1,5;a\n09:31;-9999;b\n09:32;;c\n09:33;-3;d\n")
    assert main(["inspect", str(path), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["rows"] == 4
    assert [[own.get(key) for key in ("holds", "unit", "min", "max", "missing")] for own in facts["columns"]] == [
        ["time stamps", None, None, None, None],
        ["numbers", "kN", -3, 1.5, 2],
        ["text", None, None, None, None],
    ]
    assert main(["inspect", str(path)]) == 0
    assert "force?[2J (kN)" in capsys.readouterr().out


def test_inspect_tells_a_deck_from_a_table_by_its_content(tmp_path, capsys):
    (tmp_path / "part.dat").write_text("".join(f"GRID,{node},,{node}.,0.,0.\n" for node in range(1, 9)))
    assert main(["inspect", str(tmp_path / "part.dat")]) == 2
    assert "no elements" in capsys.readouterr().err
