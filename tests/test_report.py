"""What the report says for each kind of case, read from its HTML."""

import base64
import hashlib
import html
import json
import re
import zlib
from html.parser import HTMLParser
from io import BytesIO

import numpy as np
import pytest
import scipy.stats
from matplotlib.image import imread

from cases import ROOT, as_toml, run, theory_case
from femfatigue.files import picture
from femfatigue.files.report import numbers, skin
from femfatigue.files.report.marks import marks_of
from femfatigue.files.report.page import write_report
from femfatigue.files.report.sn_field import specimen_lives
from femfatigue.files.report.still import Frame, palette, stills
from femfatigue.job import execute
from femfatigue.result.demand import demand_of
from femfatigue.result.provenance import read_with_provenance
from femfatigue.validation.blocks import block_mesh
from solids import BEND, CLAMPED, PULL, along_x, at, bar, bar_mesh, bending, imported_case, mm, solid_case

SIZES = {"%": 0.01, "million": 1e6, "billion": 1e9, "mm": 1e-3, "mm²": 1e-6, "mm³": 1e-9}
HOSTILE = "</script><img src=x onerror=alert(1)>{{7*7}}$\\frac{$'\"&=1+1"
KNEE = {"knee_cycles": 5e6, "knee_slope": 5, "cut_off_cycles": 1e8}
BLOCKS = {"kind": "blocks", "blocks": [{"factor": 1, "cycles": 10}, {"factor": 2, "cycles": 1}]}


def assessed(tables):
    return execute(tables, None, report=False, positions=False, show_progress=False)


def page_of(folder, tables):
    assessment = assessed(tables)
    write_report(folder / "report.html", assessment, read_with_provenance(tables)[1])
    return (folder / "report.html").read_text(encoding="utf-8"), assessment.result.summary


def words_of(page):
    body = page[page.index("<body>") : page.index("</main>")]
    return " ".join(html.unescape(re.sub("<[^>]+>", "", re.sub("</t[hd]>", " ", body))).split())


def require_agreement(figures, summary):
    """Each figure's own text, as a reader would take it, is the summary's value to the digits shown."""
    assert figures
    for keys, text in figures:
        value, words = summary, text.replace("−", "-").replace("%", " %").split()
        for key in json.loads(keys):
            value = value[key]
        if value is None or words[0] in ("under", "over"):
            assert text == "unbounded" if value is None else value < 0.001 if words[0] == "under" else value > 0.99
        elif isinstance(value, list):
            shown = [float(word.strip("(,)")) * SIZES.get(words[3], 1) for word in words[:3]]
            assert shown == pytest.approx(value, abs=1e-3 if words[3] == "m" else 1e-5)
        else:
            shown = float(
                words[0].replace(",", "").replace("×10", "e").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
            )
            shown *= SIZES.get(words[1], 1) if words[1:] else 1
            rough, share = re.search("Q_error|tail|_interval", keys), re.search("share|regions", keys)
            assert shown == pytest.approx(value, rel=0.05 if rough else 0.005, abs=5e-4 if share else 0), keys


def figures_of(page):
    return [tuple(map(html.unescape, found)) for found in re.findall(r'data-keys="([^"]*)">([^<]*)</data>', page)]


def two_populations(folder):
    tables = imported_case(folder, {"bend": bending(300)})
    skin_deep = tables["fatigue"] | {"specimen_size": "6400 mm^2", "log10_std": 0.2, "name": "scratches"}
    del skin_deep["weibull_modulus"]
    return tables | {"fatigue": [tables["fatigue"], skin_deep]}


def fitted(folder):
    tables = imported_case(folder, {"pull": along_x(400)}, service={"per_year": 1e4, "years": 20})
    return tables | {"fatigue": {"tests": str(ROOT / "examples/fitted/tests.csv"), "specimen_size": "1 cm^3"}}


def uniform(stress=200, **more):
    """One specimen, whose life at 5% under 200 MPa is 2 million cycles."""
    return lambda folder: imported_case(folder, {"pull": along_x(stress)}, **more)


KINDS = {
    "constant": (uniform(), ["lasts 2 million cycles", "other solver's mesh is not known", "Its range is 200 MPa"]),
    "blocks": (uniform(cycles=BLOCKS), ["lasts 1.22 million cycles", "10 cycles at 1 times; 1 cycles at 2 times"]),
    "random": (
        uniform(cycles={"kind": "random", "distribution": "lognormal", "variation": 0.3}),
        ["lasts 1.54 million cycles", "variation 30%", "Standard error"],
    ),
    "history": (
        uniform(cycles={"kind": "history", "channels": {"pull": {"values": [0, 1, 0, 1]}}}),
        ["lasts 1 million repeats", "They make 2 cycles"],
    ),
    "service": (
        uniform(service={"survived": 2e6, "per_year": 1e6, "years": 6}),
        ["Given no crack after 2 million cycles, the probability of a crack within 6 years is 30.2%"],
    ),
    "outlived": (uniform(service={"survived": 1e9}), ["no remaining life is given", "Warning (survived)"]),
    "unbounded": (
        uniform(50, fatigue=KNEE, service={"per_year": 1e6, "years": 6}),
        ["The life is unbounded", "Warning (cut-off)", "Ranges below 80.9 MPa do no damage"],
    ),
    "unloaded": (uniform(0), ["The life is unbounded", "no stress range"]),
    "own scatter": (
        uniform(fatigue={"weibull_modulus": None, "scatter": scipy.stats.gamma(4)}),
        ["lasts 2 million cycles", "scatter given in Python", "no parameter to vary"],
    ),
    "populations": (two_populations, ["scratches", "with flaws on its surface", "All populations change"]),
    "fitted": (
        fitted,
        ["Fitted to 20 tests, 2 of them run-outs", "The tests place the life at 5%", "and the risk from"],
    ),
    "traffic": (
        lambda _: theory_case(
            structure={"divisions": [2, 1, 1]},
            load={"force": None},
            fatigue={"on": {"x": ["9.9 m", "10 m"], "y": ["-0.66 m", "-0.6 m"]}},
            cycles={"kind": "traffic", "vehicles": [{"name": HOSTILE, "axles": ["1 MN"]}, {"axles": ["0.5 MN"]}]},
        ),
        [f"{HOSTILE} 50% 88.9%", "vehicle 2 50% 11.1%", "Each vehicle counts as one cycle", "vehicles without a crack"],
    ),
    "beam": (
        lambda _: theory_case(structure={"copies": 2}),
        ["moving force of 250 kN", "2 equal parts", "Cartiaux's beam theory", "gives 1.21 times its Q", "30 cm³"],
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_case_is_told_rightly(tmp_path, monkeypatch, kind):
    monkeypatch.setattr("femfatigue.files.report.still._FINE", 1)
    page, summary = page_of(tmp_path, KINDS[kind][0](tmp_path))
    require_agreement(figures_of(page), summary)
    words = words_of(page)
    assert [expected for expected in KINDS[kind][1] if expected not in words] == []
    assert all(" ".join(warning["message"].split()) in words for warning in summary["warnings"])
    assert not re.search(r"\b(nan|inf|None)\b", words)
    assert str(tmp_path) not in page
    assert str(ROOT) not in page


def test_a_study_and_a_singular_stress_are_told(tmp_path):
    tables = solid_case(tmp_path, bar_mesh(counts=(2, 1, 1)), {"tip": PULL | {"on": at(100, 10, 5)}}, supports=CLAMPED)
    found = execute(tables, None, report=False, positions=False, show_progress=False, converge=True)
    write_report(tmp_path / "report.html", found, read_with_provenance(tables)[1])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    require_agreement(figures_of(page), found.result.summary)
    for words in "this life depends on the mesh", "It shows no limit", "16 elements":
        assert words in words_of(page)


def test_users_text_stays_text(tmp_path, monkeypatch):
    name, load = "=a$^${{b}}&.vtu", HOSTILE + "\u202e"
    (tmp_path / "record.csv").write_text('"<i>=cmd $^$"\n0\n1\n0.2\n')
    cycles = {"kind": "history", "file": str(tmp_path / "record.csv"), "channels": {load: {"column": 1}}}
    tables = solid_case(tmp_path, loads={load: PULL}, fatigue={"name": HOSTILE}, cycles=cycles)
    tables |= {"probes": {HOSTILE: mm(50, 0, 0)}, "fatigue": [tables["fatigue"]] * 2}
    tables["structure"]["mesh"] = str((tmp_path / "mesh.vtu").rename(tmp_path / name))
    monkeypatch.setattr(picture, "_render", lambda *_: [])
    run(tables, tmp_path / "out")
    page, tags = (tmp_path / "out/report.html").read_text(encoding="utf-8"), []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            assert not any(key.startswith("on") or value == "x" for key, value in attributes if key != "text-anchor")

    Reader().feed(page)
    assert (tags.count("script"), tags.count("i")) == (3, 0)
    for text in f"Load: {HOSTILE}?", f"Fatigue life of {name}", f"{HOSTILE} 150 MPa", "“<i>=cmd $^$”":
        assert text in words_of(page)
    # No cell of a CSV file that we write is text but our own headings, so a spreadsheet has nothing to run.
    (table,) = (tmp_path / "out").glob("*.csv")
    heading, body = table.read_text().split("\n", 1)
    assert heading == "cycles,survival_probability,failure_probability"
    assert all(float(cell) >= 0 for cell in re.split("[,\n]", body.strip()))


def test_each_input_file_has_its_hash(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/bar.inp").write_bytes((ROOT / "meshes/notched.inp").read_bytes())
    (tmp_path / "parts/deck.inp").write_text("*INCLUDE, INPUT=bar.inp\n")
    (tmp_path / "blocks.csv").write_text("factor,cycles\n1,10\n")
    cycles = {"kind": "blocks", "blocks": {"file": "blocks.csv"}}
    (tmp_path / "case.toml").write_text(
        as_toml(solid_case(tmp_path, structure={"mesh": "parts/deck.inp"}, cycles=cycles))
    )
    files = {"case.toml": "", "parts/deck.inp": "", "bar.inp": "parts", "blocks.csv": ""}
    expected = {
        name: hashlib.sha256((tmp_path / within / name).read_bytes()).hexdigest() for name, within in files.items()
    }

    provenance = read_with_provenance(tmp_path / "case.toml")[1]
    for name in "case.toml", "blocks.csv", "parts/bar.inp":  # The first two have been read by now.
        (tmp_path / name).write_text("changed")
    found = provenance.after_solving()
    assert {own.name: own.sha256 for own in (found.case, *found.structure, *found.tables)} == expected | {
        "bar.inp": None
    }


def test_an_xdmf_file_brings_the_hash_of_its_arrays(tmp_path):
    (tmp_path / "bar.xdmf").write_text('<Xdmf><DataItem Format="HDF"> far/away/bar.h5:/points</DataItem></Xdmf>')
    (tmp_path / "bar.h5").write_bytes(b"abc")
    files = read_with_provenance(solid_case(tmp_path, structure={"mesh": str(tmp_path / "bar.xdmf")}))[1].structure
    assert [file.name for file in files] == ["bar.xdmf", "bar.h5"]
    assert files[1].sha256 == hashlib.sha256(b"abc").hexdigest()


@pytest.mark.parametrize(
    ("cycles", "fatigue", "ranges", "counts"),
    [
        ({"ratio": -1}, None, [400], [25]),
        (BLOCKS, None, [400, 200], [2, 25]),
        (BLOCKS | {"ratio": 0.5}, KNEE, [200, 100], [2, 25]),
        ({"kind": "history", "channels": {"pull": {"values": [-1, 1, 0, 0.5]}}}, None, [400, 100], [25, 50]),
    ],
)
def test_the_loading_on_the_field_is_the_spectrum_of_ranges(tmp_path, cycles, fatigue, ranges, counts):
    found = assessed(uniform(cycles=cycles, fatigue=fatigue)(tmp_path))
    stressed = found.result._stressed
    demand = demand_of(
        stressed.findings.integrals[0], stressed.nodes.damaging[0], found.ranges.get("largest_range"), 25
    )
    assert (demand.ranges, demand.cycles) == (pytest.approx(ranges), pytest.approx(counts))


def test_the_field_has_the_knee_and_the_cut_off(tmp_path):
    flaws = assessed(uniform(fatigue=KNEE)(tmp_path)).result._stressed.findings.integrals[0].population
    knee = 200 * 0.4 ** (1 / 3)
    ranges, lives = np.array([400, 200, knee, knee / 1.5, 80]), np.array([2.5e5, 2e6, 5e6, 5e6 * 1.5**5, np.inf])
    assert specimen_lives(flaws, ranges, 0.05) == pytest.approx(lives)
    assert specimen_lives(flaws, ranges, 0.5) == pytest.approx(lives * (np.log(0.5) / np.log(0.95)) ** (1 / 1.5))


def test_marks_lie_where_the_case_puts_them_and_point_its_way(tmp_path):
    loads = {"back": PULL | {"force": "-30 kN"}, "suck": {"on": {"y": "10 mm"}, "pressure": "-1 MPa"}, "bend": BEND}
    case, mesh = read_with_provenance(solid_case(tmp_path, loads=loads))[0], block_mesh("hex20", (4, 2, 2), bar)
    mesh.points[:] /= 1000
    marks = {mark.label: mark for mark in marks_of(case, mesh, [])[0]}
    assert marks["S1"].at == pytest.approx([0, 0, 0])
    assert marks["S3"].at == pytest.approx([0, 0.01, 0])
    assert (marks["L1"].kind, marks["L1"].at[0], *np.sign(marks["L1"].along)) == ("push", pytest.approx(0.1), -1, 0, 0)
    assert (marks["L2"].kind, marks["L2"].at[1], marks["L2"].along[1] > 0) == ("pull", pytest.approx(0.01), True)
    assert marks["L3"].along[0] * marks["L3"].at[1] < 0


@pytest.mark.parametrize("kind", ["tet10", "hex8"])
def test_a_skin_that_must_shrink_keeps_its_peak(monkeypatch, kind):
    mesh = block_mesh(kind, (300, 3, 1), bar)
    shade = np.random.default_rng(0).random(mesh.size) / 2
    shade[peak := mesh.face_nodes(mesh.surface)[700]] = 1
    whole = len(skin.skin_of(mesh, shade[mesh.cells, None])[0].packed())
    monkeypatch.setattr(skin, "MOST_BYTES", 0.7 * whole)
    small, text = skin.skin_of(mesh, shade[mesh.cells, None])
    assert len(base64.b64decode(text)) <= 0.7 * whole
    assert len(zlib.decompress(base64.b64decode(text))) == 4 * (
        4 * len(small.corners) + small.triangles.size + small.creases.size
    )
    assert small.shades.max() == 255
    assert small.points[small.shades.argmax()] == pytest.approx(mesh.points[peak], abs=1)


def test_the_still_shows_the_near_side():
    mesh = block_mesh("hex8", (2, 2, 2), bar)
    surface = skin.skin_of(mesh, (mesh.points[:, 2] / 10 + 0.5)[mesh.cells, None])[0]
    for way, level in (1, 255), (-1, 0):
        (still,) = stills(surface, Frame.around(surface.points, np.array([0, 0, way])))
        image = imread(BytesIO(base64.b64decode(still.partition(",")[2])))
        assert 255 * image[len(image) // 2, 700, :3] == pytest.approx(palette()[level], abs=1)


def test_numbers_keep_three_digits_and_never_round_to_certainty():
    values = 1_194_999, 999.6, 0.012349, -2.5, 0, 3e-5, 9.996e11
    assert list(map(numbers.number, values)) == ["1,190,000", "1,000", "0.0123", "−2.5", "0", "3×10⁻⁵", "1×10¹²"]
    assert [numbers.percent(p).split() for p in (0.99999, 1, 0.05)] == [["over", "99.9%"], ["100%"], ["5%"]]
    assert numbers.life(999_600, "cycles", in_words=True).split() == ["1", "million", "cycles"]
    assert numbers.from_logarithm(-400.5) == "3.16×10⁻⁴⁰¹"
