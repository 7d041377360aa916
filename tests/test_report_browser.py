"""The report in headless Chromium."""

import base64
import hashlib
import json
import os
import shutil
from io import BytesIO

import numpy as np
import pytest
from matplotlib.image import imread

import femfatigue
from cases import as_toml
from femfatigue.cli import main
from femfatigue.files import picture
from solids import BEND, mm, solid_case
from test_report import HOSTILE, require_agreement

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
SANDBOX = not (hasattr(os, "geteuid") and os.geteuid() == 0)  # Chromium has none for root.
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH")
sync_api = pytest.importorskip("playwright.sync_api")


def pixels(element):
    return imread(BytesIO(element.screenshot()))[..., :3]


def drawn(page):
    """The canvas without its marks, once it is up to date."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    address = page.evaluate("document.querySelector('canvas').toDataURL()")
    return imread(BytesIO(base64.b64decode(address.partition(",")[2])))[..., :3]


def changed(one, other):
    """The part of the pixels that differ. A software renderer does not draw lines quite alike twice."""
    return (np.abs(one - other).max(axis=2) > 0.05).mean()


def coloured(image):
    return (np.ptp(image, axis=2) > 0.15).mean()


def opened(browser, path, faults, **options):
    page = browser.new_context(**options).new_page()
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda own: own.url.startswith(("data:", path.as_uri())) or faults.append(own.url))
    page.goto(path.as_uri())
    return page


def test_the_report_works_in_a_browser(tmp_path, monkeypatch):
    """One test, since each process of a parallel run would start a browser of its own."""
    service = {"survived": 1e5, "per_year": 1e4, "years": 30}
    tables = solid_case(tmp_path, loads={HOSTILE: BEND}, probes={HOSTILE: mm(50, 10, 0)}, service=service)
    (tmp_path / "case.toml").write_text(as_toml(tables))
    monkeypatch.setattr(picture, "_render", lambda *_: [])
    assert main(["run", str(tmp_path / "case.toml"), "--out", str(tmp_path)]) == 0
    path, faults = tmp_path / "report.html", []

    with sync_api.sync_playwright() as playwright:
        flags = ["--enable-unsafe-swiftshader", "--disable-quic"]  # Playwright adds those against background traffic.
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags, chromium_sandbox=SANDBOX)
        page = opened(browser, path, faults, viewport={"width": 390, "height": 800}, has_touch=True)
        page.wait_for_selector(".drawn")
        check_the_words(page, tmp_path)
        check_the_view(page)
        page.emulate_media(media="print")
        assert [own.is_visible() for own in page.locator("canvas, .still").all()] == [False, True, True]

        page = opened(browser, path, faults, java_script_enabled=False)
        assert [own.is_visible() for own in page.locator("canvas, .still").all()] == [False, True, True]
        assert coloured(pixels(page.locator(".still").first)) > 0.03
    assert faults == []


def check_the_words(page, folder):
    figures = page.eval_on_selector_all("data", "all => all.map(own => [own.dataset.keys, own.innerText])")
    require_agreement(figures, json.loads((folder / "summary.json").read_text()))
    assert {'["life", "p05"]', '["service", "failure_probability"]', '["hot_spots", 0, "share"]'} <= dict(
        figures
    ).keys()
    words = page.inner_text("main")
    assert f"Load: {HOSTILE}" in words
    assert f"femfatigue {femfatigue.__version__}" in words
    for name in "case.toml", "mesh.vtu":
        assert f"{name}\t{hashlib.sha256((folder / name).read_bytes()).hexdigest()}" in words
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.get_attribute("meta[http-equiv]", "content").startswith("default-src 'none'; img-src data:;")


def check_the_view(page):
    canvas, spot = page.locator("canvas"), page.locator(".stage .spot").last
    page.click("#marking")
    assert coloured(drawn(page)) > 0.05
    first, place, box = drawn(page), spot.get_attribute("transform"), canvas.bounding_box()
    x, y = box["x"] + 100, box["y"] + 100

    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 80, y + 30)
    page.mouse.up()
    turned = drawn(page)
    assert changed(turned, first) > 0.03
    assert spot.get_attribute("transform") != place
    page.click("#reset")
    assert changed(drawn(page), first) < 0.01

    box, touch = canvas.bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + 100, box["y"] + 100
    for kind, points in ("Start", [(x, y)]), ("Move", [(x + 80, y + 30)]), ("End", []):
        event = {"type": f"touch{kind}", "touchPoints": [{"x": own[0], "y": own[1]} for own in points]}
        touch.send("Input.dispatchTouchEvent", event)
    assert changed(drawn(page), turned) < 0.01

    page.click("text=Severity")
    assert changed(drawn(page), turned) > 0.03
    assert page.locator(".bar:visible text").last.text_content() == "150"  # M y / I, in MPa.
