"""Real browsers, and what a test does in them. Screenshots are left in pytest's tmp_path."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.requirements import require
from tests.servers import PATIENCE_SECONDS

PATIENCE = 1_000 * PATIENCE_SECONDS
FLAGS = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
AXE = Path(__file__).with_name("node_modules") / "axe-core" / "axe.min.js"
expect.set_options(timeout=PATIENCE)


@contextmanager
def chromium():
    # The shell is the same engine without the browser's own windows, and so is quicker.
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    require(program, "neither chromium-headless-shell nor chromium is on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@contextmanager
def visiting(browser, served, width):
    """A tab in which no script fails, no policy is broken and nothing comes from elsewhere."""
    faults = []

    def on_console(message):
        # A refused form or token is an answer, and no fault.
        if message.type == "error" and not re.search("status of 4(01|22)", message.text):
            faults.append(message.text)

    def on_request(request):
        if not request.url.startswith((served.url, "data:")):
            faults.append(request.url)

    with browser.new_context(viewport={"width": width, "height": 800}) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE)
        page.on("console", on_console)
        page.on("request", on_request)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.type), dialog.accept()))
        page.goto(served.url)
        yield page
    assert not faults, faults


def settled(page):
    expect(page.locator("body")).not_to_have_attribute("aria-busy", "true")


def look(page, file):
    """Take a screenshot, and check that nothing spills and that axe finds no barrier."""
    settled(page)
    top = page.viewport_size | {"x": 0, "y": 0, "height": 2_400}
    page.screenshot(path=file.with_suffix(".png"), full_page=True, clip=top)
    spilled = "all => all.filter(it => it.scrollWidth > it.clientWidth).map(it => it.innerText)"
    assert not page.locator("html, td").evaluate_all(spilled)
    _audit(page)
    for frame in page.frames[1:]:  # No script runs in it, so it is opened on its own.
        with page.context.new_page() as report:
            report.goto(frame.url)
            _audit(report)


def _audit(page):
    require(AXE.exists(), "axe-core is not installed; run npm install in tests/web")
    page.evaluate(f"() => {{ {AXE.read_text(encoding='utf-8')} }}")
    found = page.evaluate("axe.run({iframes: false, preload: false})")["violations"]
    barriers = [(each["id"], each["nodes"][0]["html"][:200]) for each in found]
    assert not barriers, barriers


def report_in(page):
    report = page.frame_locator("iframe")
    expect(report.get_by_role("heading", name="Estimates")).to_be_visible()
    expect(page.locator("iframe")).to_have_attribute("style", re.compile(r"height: \d{4}px"))
    return report


def drop(page, name, text):
    transfer = page.evaluate_handle(
        """([name, text]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], name));
            return transfer;
        }""",
        [name, text],
    )
    page.locator("#drop").dispatch_event("drop", {"dataTransfer": transfer})


def saved(page, link, folder):
    with page.expect_download() as download:
        link.click()
    download.value.save_as(file := folder / download.value.suggested_filename)
    return file


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("#owner")).to_be_attached()
