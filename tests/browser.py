"""Headless Chromium for the tests of pages and drawings.

A test module takes the fixture with `from browser import open_page  # noqa: F401`.
"""

import shutil

import pytest

# Pairs of SVG labels that overlap, and labels that leave their drawing.
_LABEL_FAULTS = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
  const frame = svg.getBoundingClientRect(), faults = [], slack = 1;
  const labels = [...svg.querySelectorAll("text")]
    .map(label => [label.textContent, label.getBoundingClientRect()])
    .filter(([, box]) => box.width > 0);
  labels.forEach(([text, a], index) => {
    if (a.left < frame.left - slack || a.right > frame.right + slack ||
        a.top < frame.top - slack || a.bottom > frame.bottom + slack)
      faults.push(`cut off: ${text}`);
    for (const [other, b] of labels.slice(0, index))
      if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack &&
          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack)
        faults.push(`overlap: ${other} and ${text}`);
  });
  return faults;
})"""


@pytest.fixture(scope="module")
def open_page():
    """`open_page(path, width=, height=)` gives a Playwright page that shows the file.

    `page.problems` collects script errors, dialogs, and requests for anything else, which are
    blocked: a page that is self-contained and keeps text as text leaves it empty.
    """
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if not executable:
        pytest.skip("needs a browser: there is no chromium on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="needs Playwright to drive Chromium")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        yield lambda path, width=1200, height=800: _open(browser, path, width, height)
        browser.close()


def label_faults(page):
    return page.evaluate(_LABEL_FAULTS)


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > window.innerWidth")


def _open(browser, path, width, height):
    page = browser.new_page(viewport={"width": width, "height": height})
    address, problems = path.resolve().as_uri(), []

    def only_the_file(route):
        if route.request.url == address:
            route.continue_()
        else:
            problems.append(f"request: {route.request.url}")
            route.abort()

    def dismiss(dialog):
        problems.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    page.route("**/*", only_the_file)
    page.on("dialog", dismiss)
    page.on("pageerror", lambda error: problems.append(f"error: {error}"))
    page.goto(address)
    page.problems = problems
    return page
