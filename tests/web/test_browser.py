"""From a file to a report in headless Chromium."""

import json
import re
import zipfile
from contextlib import closing

import pytest
import trustme
from playwright.sync_api import Error, expect

import fracid
from tests.nginx import running_nginx
from tests.servers import free_address
from tests.web.browsers import chromium, drop, look, report_in, saved, settled, sign_in, visiting
from tests.web.visitors import DECAY, MARKUP, MOST_BYTES, STUDY, Visitor


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def test_a_wide_window_goes_from_a_dropped_file_to_a_report(browser, working, tmp_path):
    with visiting(browser, working, 1200) as page:
        sign_in(page, working.new_token())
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
        page.get_by_role("button", name="Delete for good").dblclick()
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
        sign_in(page, working.new_token())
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
        page.go_back()
        expect(page.get_by_label("Quantity")).to_have_value("A")
        expect(page.get_by_label("Look for other attractors")).not_to_be_checked()
        page.get_by_role("link", name="Analyze").click()
        page.wait_for_load_state("networkidle")
        expect(page.get_by_label("Quantity")).to_have_value("")


def test_a_study_is_fitted_and_compared_and_going_back_keeps_its_form(browser, working, tmp_path):
    with visiting(browser, working, 1200) as page:
        sign_in(page, working.new_token())
        page.get_by_role("link", name="Start one").click()
        page.wait_for_load_state()
        drop(page, "study.csv", STUDY)
        page.get_by_label("Type equations").check()
        page.get_by_label("Equations", exact=True).fill("conc' = -ke*conc")
        page.get_by_label("Experiments").select_option("'ID'")
        page.get_by_label("ke", exact=True).select_option("each")
        page.get_by_label("ke: lower bound").fill("0.01")
        page.get_by_label("ke: upper bound").fill("1")
        page.get_by_label("Column of times").select_option("'note'")
        expect(page.locator("#readiness")).to_contain_text("Column of times")
        look(page, tmp_path / "mistake")
        page.get_by_label("Column of times").select_option("'hours'")
        page.get_by_text("The instrument:").click()
        page.get_by_label("Name", exact=True).fill("a rate each")
        look(page, tmp_path / "form")
        page.get_by_role("button", name="Fit").click()
        expect(report_in(page).locator("#experiments")).to_contain_text(re.compile(r"ID 3\s*0\.30"))
        look(page, tmp_path / "report")

        page.go_back()
        expect(page.get_by_label("ke", exact=True)).to_have_value("each")
        expect(page.locator("#account")).to_contain_text("3 experiments")
        page.get_by_label("ke", exact=True).select_option("estimate")
        page.get_by_label("Name", exact=True).fill("one rate")
        page.get_by_role("button", name="Fit").click()
        page.get_by_role("link", name="Compare with others").click()
        page.get_by_label("a rate each").check()
        look(page, tmp_path / "compare")
        page.get_by_role("button", name="Rank them").click()
        expect(report_in(page).locator("#ranking td").first).to_have_text("a rate each")
        look(page, tmp_path / "ranking")


def test_a_spectrum_goes_from_the_sample_to_its_report(browser, working, tmp_path):
    with visiting(browser, working, 1200) as page:
        sign_in(page, working.new_token())
        page.get_by_role("link", name="Start one").click()
        page.wait_for_load_state()
        page.get_by_label("Fit a spectrum").check()
        page.get_by_role("button", name="Use sample data").click()
        expect(page.locator("#readiness")).to_have_text("Ready.")
        look(page, tmp_path / "form")
        page.get_by_role("button", name="Fit").click()
        expect(report_in(page).locator("#figures")).to_contain_text("Kramers-Kronig")
        look(page, tmp_path / "report")


@pytest.mark.parametrize("cut", ["at once", "halfway"])
def test_a_report_whose_loading_is_cut_is_loaded_again(browser, working, cut):
    def break_off(route):
        if cut == "at once":
            return route.abort("connectionreset")
        whole = route.fetch()
        return route.fulfill(response=whole, body=whole.text()[:9_000])

    with closing(Visitor(working)) as ann:
        ann.client.wait(job := ann.submit())
        with browser.new_context(extra_http_headers=ann.authorization) as context:
            page = context.new_page()
            page.route("**/report.html", break_off, times=1)
            page.goto(f"{working.url}/jobs/{job}")
            expect(page.locator("#drawing")).to_contain_text("cut short")
            expect(report_in(page).locator("#method")).to_be_visible()


def test_a_second_tab_follows_another_users_signing_in(browser, idle, ann, bob):
    bob.submit("of the second")
    with visiting(browser, idle, 1200) as page:
        sign_in(page, ann.token)
        first = page.locator("#owner").inner_text()
        page.context.add_cookies([{"name": "fracid_token", "value": bob.token, "url": idle.url}])
        expect(page.locator("#jobs a")).to_have_text(["of the second"])
        assert page.locator("#owner").inner_text() != first


def test_a_token_is_kept_from_plain_http_behind_a_proxy_that_ends_tls(browser, idle, ann, tmp_path):
    proxy, pem, job = free_address(), tmp_path / "both.pem", ann.submit()
    trustme.CA().issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(str(pem))
    setting = f"""server {{
        listen {proxy} ssl; ssl_certificate {pem}; ssl_certificate_key {pem};
        location / {{ proxy_pass {idle.url}; proxy_set_header Host $host; }}
    }}"""
    with (
        running_nginx(tmp_path, setting, proxy),
        browser.new_context(ignore_https_errors=True) as context,
    ):
        page = context.new_page()
        page.goto(here := f"https://{proxy}/jobs/{job}")
        sign_in(page, ann.token)
        page.get_by_role("button", name="Cancel").click()
        expect(page.locator("#state")).to_have_text("Cancelled")
        [cookie] = context.cookies()
        assert (page.url, cookie["secure"], cookie["httpOnly"]) == (here, True, True)
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_label("Token")).to_be_visible()
        assert not context.cookies()
