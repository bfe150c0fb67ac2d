"""The service's page and the pictures, in Chromium."""

import os
import shutil
from itertools import combinations

import pytest
from playwright.sync_api import sync_playwright

from tests.cli.waiting import PATIENCE
from tests.display.samples import CHINESE, CROSSING, HEBREW, LONG
from tests.formats.samples import write

OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]
WIDTH = 1280
# Where the browser has put each piece of text, line by line.
TEXT_BOXES = """lines => lines.map(line => [...line.querySelectorAll("text")].map(text => ({
    text: text.textContent, kind: text.getAttribute("class"),
    ...text.getBoundingClientRect().toJSON(),
})))"""


@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("GRAPHDEP_BROWSER")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if not path and not named:
        pytest.skip("needs Chromium: put it on PATH, or set GRAPHDEP_BROWSER")
    assert path, f"GRAPHDEP_BROWSER names {named}, which was not found"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def page(browser):
    with browser.new_page(viewport={"width": WIDTH, "height": 800}) as page:
        page.set_default_timeout(PATIENCE * 1000)
        yield page


def test_typed_markup_is_shown_as_text_with_arcs_and_frames(page, server):
    text = "She gave Maria a prize. He typed <script>alert(\"hi\")</script> & 'quotes' here."
    home, requested, trouble = f"http://127.0.0.1:{server.port}/", [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
    page.on("console", lambda message: trouble.append(message))
    page.on("pageerror", lambda error: trouble.append(error))
    page.goto(home)
    page.get_by_role("textbox").press_sequentially(text)
    page.get_by_role("button", name="Parse").click()
    page.locator("section").first.wait_for()

    assert "".join(page.locator("h2").all_inner_texts()).replace(" ", "") == text.replace(" ", "")
    words = page.locator(".dependencies .word:not(.elsewhere)").all_text_contents()
    assert "".join(words) == text.replace(" ", "")
    assert page.locator("main script").count() == 0 and not trouble
    arcs = page.locator("path.arc").evaluate_all(
        "arcs => arcs.map(a => getComputedStyle(a).stroke)"
    )
    assert len(arcs) == len(words) and "none" not in arcs
    frame = page.locator(".frame", has_text="give.01").first
    assert frame.is_visible() and frame.locator(".core0 mark").inner_text() == "She"
    assert page.locator(".triples td").all_inner_texts()[:3] == ["She", "gave", "a prize"]
    assert page.locator(".constituents .phrase").first.is_visible()
    assert requested == [home, f"{home}page.js", f"{home}parse"]

    page.get_by_role("textbox").fill("a" * server.max_bytes)
    page.get_by_role("textbox").press("Control+Enter")
    assert "over the limit" in page.locator("#status.failed").inner_text()
    assert page.locator("section").count() == 0


@pytest.mark.parametrize("sentence", [LONG, CROSSING, CHINESE, HEBREW])
def test_text_fits_the_window_in_reading_order_and_none_overlaps(page, sentence):
    page.set_content(write([sentence], "html"))
    assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH
    lines = page.locator("svg").evaluate_all(TEXT_BOXES)
    assert lines
    for boxes in lines:
        words = [box for box in boxes if box["kind"] == "word"]
        assert words == sorted(words, key=lambda box: box["x"], reverse=sentence is HEBREW)
        assert all(box["height"] >= 15 for box in words)
        assert all(box["left"] >= 0 and box["right"] <= WIDTH for box in boxes)
        for one, other in combinations(boxes, 2):
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert across <= 0 or down <= 3, (one, other)  # a box is taller than its letters
