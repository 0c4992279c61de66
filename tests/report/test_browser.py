"""The page in headless Chromium."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.report.gathering import read_sections
from prefect_factorwatch.report.page import estimate_section, render
from tests.report.samples import AWKWARD_NAMES, MARKUP, charts_in

PANEL = "</title><script>alert(1)</script>"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        names = ["chromium", "chromium-browser", "google-chrome"]
        places = [*map(shutil.which, names), playwright.chromium.executable_path]
        found = next((place for place in places if place and Path(place).exists()), None)
        if found is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("no browser; put chromium on PATH, or run `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=found, args=QUIET)


@pytest.fixture(scope="module")
def report(stored, result, tmp_path_factory):
    """A history, and an estimate with every kind of evidence."""
    noted = replace(result, findings=(Finding("test", " ".join(AWKWARD_NAMES), warning=True),))
    path = tmp_path_factory.mktemp("report") / "factorwatch.html"
    page = render([*read_sections(stored, None), estimate_section(PANEL, noted)])
    path.write_text(page, encoding="utf-8")
    return path


@pytest.fixture(scope="module", params=[1200, 360], ids=["desktop", "phone"])
def visit(request, browser, report):
    """The open page, and all that it asked for or complained of."""
    page, events = browser.new_page(viewport={"width": request.param, "height": 800}), []
    page.on("request", lambda asked: events.append(asked.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(error))
    page.goto(report.as_uri())
    yield page, events
    page.close()


def test_it_asks_for_nothing_and_logs_nothing(visit, report):
    page, events = visit
    assert events == [report.as_uri()]
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none';") and "script-src" not in policy


def test_every_figure_is_drawn_once_and_legibly(visit, report):
    page, _ = visit
    drawn = page.eval_on_selector_all(
        "figure svg",
        """all => all.filter(svg => svg.checkVisibility()).map(svg => ({
            name: svg.closest("figure").dataset.chart.split(":")[0],
            filled: svg.getBBox().width / svg.viewBox.baseVal.width,
            marks: svg.querySelectorAll("path[clip-path]").length,
            letters: Math.min(...[...svg.querySelectorAll("text")].map(
                text => parseFloat(getComputedStyle(text).fontSize) * svg.getScreenCTM().a
            )),
        }))""",
    )
    assert [each["name"] for each in drawn] == charts_in(report.read_text(encoding="utf-8"))
    assert {"history", "methods_r", "hallin_liska", "indicator"} < {each["name"] for each in drawn}
    assert [each for each in drawn if each["filled"] < 0.8 or not each["marks"]] == []
    assert min(each["letters"] for each in drawn) >= 10  # pixels


def test_each_reference_within_a_drawing_finds_its_own_target(visit):
    page, _ = visit
    found = page.eval_on_selector_all(
        "use, [clip-path]",
        """all => all.map(each => {
            const reference = each.getAttribute("href") ?? each.getAttribute("clip-path");
            const id = reference.match(/#(\\w+)/)[1];
            return document.getElementById(id)?.closest("svg") === each.closest("svg");
        })""",
    )
    assert found and all(found)


def test_names_are_shown_as_text(visit):
    page, _ = visit
    assert page.locator("script, img, i, u").count() == 0
    assert page.locator("h2").all_inner_texts() == ["test", PANEL]
    text = page.inner_text("main")
    assert all(name in text for name in [*AWKWARD_NAMES, "<i>group</i>", "<u>$block$</u>"])
    labels = page.locator("svg text").all_text_contents()
    assert {r"$\nosuch{$", "国内総生産"} < set(labels)
    assert any(label.startswith(MARKUP[:12]) for label in labels)


def test_nothing_is_wider_than_the_screen(visit):
    page, _ = visit
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
