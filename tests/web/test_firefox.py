"""The main path in Firefox, through Marionette, since Playwright cannot drive a stock build."""

import shutil

import pytest
from marionette_driver import By, Wait
from marionette_driver.errors import NoSuchElementException, StaleElementException
from marionette_driver.marionette import Marionette

from tests.requirements import require
from tests.servers import PATIENCE_SECONDS, free_address
from tests.web.visitors import DECAY

pytestmark = pytest.mark.study


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    require(program, "neither firefox-esr nor firefox is on the path")
    driver = Marionette(
        port=int(free_address().rpartition(":")[2]),
        bin=program,
        headless=True,
        gecko_log=str(tmp_path / "firefox.log"),
        prefs={"network.dns.disabled": True},
    )
    try:
        driver.start_session()
        yield driver
    finally:
        driver.cleanup()


def test_firefox_goes_from_a_file_to_a_report_and_back(firefox, working, tmp_path):
    passing = (NoSuchElementException, StaleElementException)
    wait = Wait(firefox, PATIENCE_SECONDS, ignored_exceptions=passing)

    def find(selector):
        """Once the page has had its answer from the server."""
        settled = f"body:not([aria-busy=true]) {selector}"
        return wait.until(lambda _: firefox.find_element(By.CSS_SELECTOR, settled))

    (tmp_path / "decay.csv").write_text(DECAY)
    firefox.navigate(f"{working.url}/new")
    find("#token").send_keys(working.new_token())
    find(".primary").click()
    find("[type=file]").send_keys(str(tmp_path / "decay.csv"))
    find("#plots")
    find("[value=equations]").click()
    find("[name='model.equations']").send_keys("x' = -k*x")
    find("option[value='outputs.x']").click()
    find("[name='parameters.k.lower']").send_keys("0")
    find("[name='parameters.k.upper']").send_keys("2")
    (tmp_path / "form.png").write_bytes(firefox.screenshot(format="binary"))
    find("[value=run]").click()
    frame = find("iframe[style*=height]")
    (tmp_path / "report.png").write_bytes(firefox.screenshot(format="binary"))
    firefox.switch_to_frame(frame)
    assert float(find(".estimates tbody td:nth-child(2)").text) == pytest.approx(0.7, rel=0.01)
    firefox.switch_to_frame()
    firefox.go_back()
    assert find("[name='parameters.k.upper']").get_property("value") == "2"
