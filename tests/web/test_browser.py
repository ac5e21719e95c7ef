"""From a file to a report in headless Chromium. The screenshots are left in pytest's tmp_path."""

import json
import re
import shutil
import zipfile
from contextlib import contextmanager

import pytest
from playwright.sync_api import Error, expect, sync_playwright

import fracid
from tests.requirements import require
from tests.servers import PATIENCE_SECONDS
from tests.web.visitors import DECAY, MARKUP, MOST_BYTES

PATIENCE = 1_000 * PATIENCE_SECONDS
FLAGS = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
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
    assert not faults


def settled(page):
    expect(page.locator("body")).not_to_have_attribute("aria-busy", "true")


def look(page, file):
    """Take a screenshot, and check that nothing runs off the side or out of its cell."""
    settled(page)
    top = page.viewport_size | {"x": 0, "y": 0, "height": 2_400}
    page.screenshot(path=file.with_suffix(".png"), full_page=True, clip=top)
    spilled = "all => all.filter(it => it.scrollWidth > it.clientWidth).map(it => it.innerText)"
    assert not page.locator("html, td").evaluate_all(spilled)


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


def test_a_wide_window_goes_from_a_dropped_file_to_a_report(browser, working, tmp_path):
    with visiting(browser, working, 1200) as page:
        page.get_by_label("Token").fill(working.new_token())
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("link", name="Start one").click()
        page.wait_for_load_state()
        drop(page, "decay.csv", DECAY)
        expect(page.locator("#account")).to_contain_text("Read 40 rows and 2 columns")
        expect(page.get_by_role("img", name="Signal (mV) against Time (s)")).to_be_visible()
        page.get_by_label("Type equations").check()
        page.get_by_label("Equations", exact=True).fill("x' = -k*x")
        page.get_by_label("Signal (mV)", exact=True).select_option(label="x, measured")
        page.get_by_label("k: lower bound").fill("3")
        page.get_by_label("k: upper bound").fill("2")
        page.get_by_label("Name", exact=True).fill(MARKUP)
        page.get_by_text("More settings").click()
        page.get_by_label("Seconds to search for").fill("600")
        page.get_by_label("Seed").fill("1")
        page.get_by_role("button", name="Fit").click()
        lower = page.get_by_label("k: lower bound")
        expect(lower).to_be_focused()
        expect(lower).to_have_accessible_description(re.compile("put the lower one first"))
        look(page, tmp_path / "form")

        # The file and all that was typed are still there.
        lower.fill("0")
        page.get_by_role("button", name="Fit").click()
        curve = page.locator("#convergence .curve")
        expect(curve).to_have_attribute("d", re.compile("H0V.*H1000V"))
        look(page, tmp_path / "progress")
        expect(page.locator("#best")).to_contain_text("initial.x")
        page.get_by_role("button", name="Cancel").click()
        expect(page.locator("#state")).to_have_text("Cancelled")
        expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)

        page.get_by_role("link", name="Run again with changes").click()
        expect(page.get_by_label("k: upper bound")).to_have_value("2")
        page.get_by_label("Seconds to search for").fill("")
        page.get_by_role("button", name="Fit").click()
        expect(page.locator("#state")).to_have_text("Succeeded")
        report = report_in(page)
        look(page, tmp_path / "report")
        result = saved(page, page.get_by_role("link", name="Result (JSON)"), tmp_path)
        estimate = json.loads(result.read_text())["estimates"]["k"]["value"]
        assert estimate == pytest.approx(0.7, rel=0.01)
        expect(report.locator("#estimates")).to_contain_text(f"{estimate:.6g}")
        assert "Estimates" in saved(page, page.locator("#save-report"), tmp_path).read_text()
        stated = saved(page, report.get_by_role("link", name="job.toml"), tmp_path).read_text()
        with zipfile.ZipFile(saved(page, page.locator("#save-job"), tmp_path)) as archive:
            archive.extractall(tmp_path / "again")
        assert (tmp_path / "again" / "job.toml").read_text() == stated
        assert "40 rows" in fracid.Job.load(tmp_path / "again" / "job.toml").describe_data()[0]

        page.get_by_text("Delete", exact=True).click()
        page.get_by_role("button", name="Delete for good").click()
        expect(page.locator("#jobs .state")).to_have_text(["Cancelled"])
        expect(page.locator("#jobs a")).to_have_text([MARKUP])
        look(page, tmp_path / "list")


def tab_to(page, target):
    """Forwards only, so the order of the fields must be that of the work."""
    settled(page)
    element = target.element_handle()
    for _ in range(20):
        if element.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the keyboard does not reach {target}")


def test_a_narrow_window_discovers_equations_by_keyboard_alone(browser, working, tmp_path):
    (tmp_path / "decay.csv").write_text(DECAY)
    with visiting(browser, working, 360) as page:
        keys = page.keyboard
        tab_to(page, page.get_by_label("Token"))
        keys.insert_text(working.new_token())
        keys.press("Enter")
        tab_to(page, page.get_by_role("main").get_by_role("link", name="New job"))
        keys.press("Enter")
        with page.expect_file_chooser() as chooser:
            tab_to(page, page.get_by_label("Data file"))
            page.wait_for_load_state()
            keys.press("Space")
        chooser.value.set_files(tmp_path / "decay.csv")
        expect(page.locator("#plots")).to_be_visible()
        tab_to(page, page.get_by_label("Pick a template"))
        keys.press("ArrowDown")
        keys.press("ArrowDown")
        for label, text in [("Highest degree of a term", "2"), ("Name of Signal (mV)", "v")]:
            tab_to(page, page.get_by_label(label))
            keys.type(text)
        tab_to(page, page.get_by_label("Order of every state", exact=True))
        keys.type("fix")
        look(page, tmp_path / "form")
        tab_to(page, page.get_by_role("button", name="Discover"))
        keys.press("Enter")
        expect(report_in(page).locator("#model")).to_contain_text(re.compile(r"=\s*c1·v\s*D is"))
        look(page, tmp_path / "report")

        tab_to(page, page.get_by_role("link", name="Run again with changes"))
        keys.press("Enter")
        tab_to(page, page.get_by_role("link", name="Found equations"))
        keys.press("Enter")
        expect(page.get_by_label("Equations", exact=True)).to_have_value("v' = c1*v")
        look(page, tmp_path / "found")
        tab_to(page, page.get_by_role("link", name="Jobs"))
        keys.press("Enter")
        expect(page.locator("#jobs a")).to_have_text(["discovery on decay.csv"])
        look(page, tmp_path / "list")


def test_a_browser_resends_a_lost_file_and_keeps_back_a_large_one(browser, idle, ann, uploads):
    with visiting(browser, idle, 1200) as page:
        page.context.set_extra_http_headers(ann.authorization)
        page.goto(f"{idle.url}/new")
        drop(page, "large.csv", "0" * (MOST_BYTES + 1))
        expect(page.locator("#step-data .error")).to_contain_text("large.csv: the upload is over")
        drop(page, "resent.csv", DECAY)
        expect(page.locator("#plots")).to_be_visible()
        (kept,) = uploads.rglob("resent.csv")
        kept.unlink()
        page.get_by_label("Discover the equations").check()
        expect(page.get_by_label("Name of Signal (mV)")).to_have_value("Signal")


def test_a_browser_obeys_the_policy_and_cannot_post_from_another_site(browser, idle, ann):
    job = ann.submit()
    with browser.new_context(extra_http_headers=ann.authorization) as context:
        page = context.new_page()
        page.set_content(f'<form method="post" action="{idle.url}/jobs/{job}/cancel"><button>Go')
        page.get_by_role("button").click()
        expect(page.locator("main")).to_contain_text("came from another site")
        with pytest.raises(Error, match="Content Security Policy"):
            page.add_script_tag(content="document.title = 'changed'")
        assert page.title() != "changed"
    assert ann.client.get(job).state == "QUEUED"


@pytest.mark.parametrize("width", [1200, 380])
def test_a_model_goes_from_its_form_to_its_diagram(browser, working, tmp_path, width):
    with visiting(browser, working, width) as page:
        page.get_by_label("Token").fill(working.new_token())
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("link", name="Analyze").click()
        page.get_by_label("Template").select_option("jerk-circuit")
        page.get_by_label("Quantity").fill("a")
        page.get_by_label("From").first.fill("0.5")
        page.get_by_label("To", exact=True).first.fill("0.8")
        page.get_by_label("Points").first.fill("40")
        page.get_by_text("More settings").click()
        page.get_by_label("Solve up to the time").fill("600")
        page.get_by_label("Look for other attractors").uncheck()
        page.get_by_role("button", name="Analyze").click()
        expect(page.get_by_text("did you mean 'A'?")).to_be_visible()
        look(page, tmp_path / "form")
        page.get_by_label("Quantity").fill("A")
        page.get_by_role("button", name="Analyze").click()
        report = page.frame_locator("iframe")
        expect(report.get_by_role("img", name="The maxima of x")).to_be_visible()
        expect(page.locator("iframe")).to_have_attribute("style", re.compile(r"height: \d{4}px"))
        look(page, tmp_path / "analysis")
