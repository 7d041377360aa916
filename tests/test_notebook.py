"""A result as a notebook shows it."""

import base64
import io
import re
from html import unescape

import numpy as np
import pytest
from matplotlib.image import imread

from cases import run, theory_case
from femfatigue.result import sketch
from femfatigue.result.notebook import result_html
from femfatigue.result.raster import rasterise
from solids import along_x, imported_case, solid_case


def rows_of(page):
    return [re.findall(r"<t[hd] [^>]*>(.*?)</t", row) for row in page.split("<tr>")[1:]]


def test_it_shows_the_summarys_figures_under_the_load_in_force():
    service = {"survived": 1e5, "per_year": 5e4, "years": 30}
    result = run(theory_case(service=service, output={"probabilities": [0.001]}))
    with pytest.warns(UserWarning, match="peak-counting"):
        doubled = result.with_loading(factor=2)
    page, summary = doubled._repr_html_(), doubled.summary
    rows = rows_of(page)
    assert "Life under cycles of 0.5 MN" in page
    assert rows[0][1] == "life (cycles)"
    lives = {float(label[:-1]) / 100: float(life.replace(",", "")) for label, life in rows[1:5]}
    assert lives == pytest.approx({p: result.quantile(p) / 8 for p in (0.001, 0.05, 0.5, 0.95)}, rel=1e-3)
    assert float(rows[7][3]) == pytest.approx(0.5 * summary["hot_spots"][0]["severity"], rel=1e-3)
    assert f"within 30 years is {summary['service']['failure_probability']:.3g}" in page
    assert summary["warnings"][0]["message"] in unescape(page)


def test_the_picture_is_darkest_where_it_cracks_and_is_all_that_it_loads(tmp_path):
    page = run(imported_case(tmp_path, {"S": lambda points: np.outer(points[:, 0], along_x(2))}))._repr_html_()
    (source,) = re.findall(r'(?:src|href)="(.*?)"', page)
    pixels = imread(io.BytesIO(base64.b64decode(source.removeprefix("data:image/png;base64,"))))[..., :3]
    body = pixels[: int(0.7 * len(pixels))]
    pale, dark = (body[..., 0] > body[..., 2] + 0.1) & (body[..., 1] > 0.55), body.max(axis=2) < 0.35
    assert np.median(np.nonzero(pale)[1]) < 0.45 * body.shape[1] < 0.7 * body.shape[1] < np.median(np.nonzero(dark)[1])
    assert "other solver's mesh is not known" in unescape(page)


@pytest.mark.parametrize("side", [-1, 1])
def test_the_picture_is_from_the_side_that_cracks(tmp_path, monkeypatch, side):
    directions = []
    monkeypatch.setattr(sketch, "screen_axes", lambda direction: directions.append(direction) or np.eye(3))
    field = {"S": lambda points: np.outer(10 + side * points[:, 1], along_x(5))}
    run(imported_case(tmp_path, field))._repr_html_()
    assert np.sign(directions[0][1]) == side


def test_users_text_stays_text(tmp_path):
    result, name = run(solid_case(tmp_path)), '<img src=x onerror="alert(1)">'
    summary = result.summary | {"hot_spots": [], "warnings": [{"code": "unloaded", "message": name}]}
    page = result_html(summary, result._case, 1, result._stressed.findings.mesh, result._smooth_density)
    assert "<img" not in page
    assert name in unescape(page)


def test_an_unloaded_structure_has_an_unbounded_life():
    assert rows_of(run(theory_case(load={"force": "0 N"}))._repr_html_())[1] == ["5%", "unbounded"]


def test_the_nearer_of_two_crossing_triangles_is_drawn():
    corners = np.array([(0, 0), (20, 0), (0, 20)], float)
    level, sloping = (np.column_stack([corners, *rest]) for rest in (([4.5] * 3, [-1] * 3), ([0, 20, 0], [0, 0, 20])))
    row, column = np.indices((8, 10))
    assert rasterise(np.array([level, sloping]), 10, 8)[..., 0] == pytest.approx(np.where(column > 4.5, row, -1))
