"""The page in Chromium."""

import shutil
from dataclasses import replace

import pytest

from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.page import save_page
from tests.lifetimes.oracle.page.failures import LINE, failure

pytestmark = pytest.mark.slow

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
FLAGS = [*OFFLINE, "--disable-gpu", "--disable-quic", "--no-first-run"]
PICTURES = "[...document.querySelectorAll('canvas')].map((canvas) => canvas.toDataURL())"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens the page of a failure. It must raise nothing, log nothing and fetch nothing."""
    page, path, events = browser.new_page(), tmp_path / "page.html", []
    for name in ("pageerror", "console"):
        page.on(name, lambda event: events.append(str(event)))
    page.on("request", lambda r: r.url == path.as_uri() or events.append(r.url))

    def open_page(found):
        save_page(found, path)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert events == []


def after(page, keys, selector):
    for key in keys.split():
        page.keyboard.press(key)
    return page.inner_text(selector)


def test_it_opens_at_the_failure_and_goes_by_keyboard(opened):
    page = opened(failure())
    assert "Step 7 of 7" in page.inner_text("#now")
    assert "Radius 39, at point 4. That is 39 times the best; 3 is" in page.inner_text("#yours")
    assert "Radius 1. No centers do better" in page.inner_text("#best")
    pictures = page.evaluate(PICTURES)
    assert "Step 3 of 7, time 1. A query" in after(page, "Shift+ArrowLeft", "#now")
    assert "Point 0 expired. Point 2 arrives at [2]" in after(page, "ArrowRight", "#now")
    assert not set(pictures) & set(page.evaluate(PICTURES))
    assert "Step 1 of 7" in after(page, "Home ArrowLeft", "#now")
    assert "It fails here" in after(page, "f", "#now")
    assert page.evaluate(PICTURES) == pictures
    assert "unclustered: " in after(page, "g", "#sets")
    assert "which answers" in after(page, "h", "#sets")
    assert "Point 2 is at [2], for 2 ≤ t < 7" in after(page, ". .", "#picked")
    assert "It is 39 from your center 2" in after(page, "w", "#picked")
    assert "Step 1 of 7" in after(page, "Tab Enter", "#now")


def test_it_goes_by_mouse_and_plays(opened):
    page = opened(failure())
    box = page.locator("#yours canvas").bounding_box()
    page.mouse.click(box["x"] + box["width"] - 34, box["y"] + box["height"] / 2)
    assert "Point 4 is at [41]" in page.inner_text("#picked")
    page.clock.install()
    page.click("#play")
    assert page.inner_text("#play") == "Pause"
    page.clock.run_for(10_000)
    assert (page.inner_text("#play"), "Step 7" in page.inner_text("#now")) == ("Play", True)


def test_what_a_program_wrote_stays_text(opened):
    text, found = "</script><!--<b id=bold>$data &amp;", failure()
    finding = Finding("crash", text, text, text, text, 6, text, f"{text}\x1b[2J\u202e\ud800")
    page = opened(replace(found, finding=finding, candidate=text, departure=text, hints=(text,)))
    assert (page.locator("#bold").count(), page.inner_text("#program")) == (0, text)
    assert page.inner_text("#stderr pre") == rf"{text}\x1b[2J\u202e\ud800"


def test_a_near_miss_has_the_digits_that_show_it_in_any_window(opened):
    page = opened(failure([(0,), (1,), (2,), (4.0001,), (5.0001,)]))
    page.set_viewport_size({"width": 60, "height": 60})
    assert "3.0001 times the best; 3 is allowed" in after(page, "w", "#yours")


def test_ids_past_javascript_s_numbers_stay_exact(opened):
    assert f"at point {2**60 + 4}." in opened(failure(first_id=2**60)).inner_text("#yours")


FAR = [[0, 1, 1, 9], [1, 0, 1, 9], [1, 1, 0, 9], [9, 9, 9, 0]]
FAILURES = {
    "six": lambda: failure(algorithm="six"),
    "globe": lambda: failure([(89 - x, 2 * x) for (x,) in LINE], "haversine"),
    "matrix": lambda: failure(range(4), MatrixMetric(FAR)),
    "axes": lambda: failure([(x,) * 300 for (x,) in LINE], "chebyshev"),
    "long": lambda: failure([(i % 9, 900 * (i == 5000) + i % 7) for i in range(20_000)]),
}


@pytest.mark.parametrize("name", FAILURES)
def test_every_key_works_on_every_kind_of_stream(opened, name):
    page = opened(FAILURES[name]())
    keys = "w + - 0 , . g h Home . w Shift+ArrowRight End Escape f"
    assert "times the best" in after(page, keys, "#yours")
    assert ("of the 20,000 points" in page.inner_text("#notes")) == (name == "long")


def test_a_failure_at_init_has_a_page(opened):
    found = failure()
    empty = replace(found.case, steps=())
    page = opened(replace(found, case=empty, finding=Finding("crash", "it ended"), answers=()))
    assert "It failed at init" in after(page, "ArrowRight End p p . g w +", "#now")
