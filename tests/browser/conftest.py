"""The report as a reader meets it: built from the kept results, and opened in Chromium."""

import os
import shutil
from contextlib import chdir
from importlib.util import find_spec

import pytest

from phasepursuit._audit import planning
from phasepursuit._studies.plan import Plan

WIDTHS = {"phone": 360, "desktop": 1280}
# Nothing here needs a network, so the browser should not ask for one.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def missing(what):
    """CI sets the variable, so that these tests cannot skip there."""
    stop = pytest.fail if os.environ.get("PHASEPURSUIT_NEEDS_BROWSER") else pytest.skip
    stop(f"The report's tests need {what}.")


@pytest.fixture(scope="session", autouse=True)
def chromium():
    """It is looked for first, so that no report is built in vain."""
    for package in ("playwright", "pypdf"):
        if not find_spec(package):
            missing(f"the package {package}")
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None) or missing("Chromium on the PATH")


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    # Playwright's event loop runs while it is open, so it closes with each module.
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="session")
def report(root, build, tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("report")):
        plan = Plan({}, root / "config")
        for add in (planning.add_audit, planning.add_ranking, planning.add_pages):
            add(plan)
        return build(plan, planning.KEPT_REPORT).absolute()


@pytest.fixture(scope="module", params=WIDTHS)
def loaded(request, browser, report):
    size = {"width": WIDTHS[request.param], "height": 740}
    page, faults = browser.new_page(viewport=size, has_touch=request.param == "phone"), []
    page.on("pageerror", faults.append)
    page.on(
        "request", lambda asked: asked.url.startswith(("file:", "data:")) or faults.append(asked)
    )
    page.set_default_timeout(20_000)
    page.goto(report.as_uri())
    yield page
    page.close()
    assert not faults


@pytest.fixture
def page(loaded):
    """As it was when it opened. Loading it again would take longer than most tests."""
    loaded.evaluate(
        """() => {
            document.activeElement.blur();
            for (const form of document.forms) form.reset();
            document.querySelector("#filter").dispatchEvent(new Event("change"));
            for (const row of document.querySelectorAll("details")) row.open = false;
        }"""
    )
    return loaded
