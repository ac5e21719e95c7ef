"""Tokens, owners and TLS, which the page shares with the API."""

import socket
import ssl

import pytest
import trustme

from fracid_identification.errors import InputError
from fracid_service.errors import PortError
from fracid_service.settings import Settings
from fracid_service.web.server import WebServer
from tests.servers import PATIENCE_SECONDS, started
from tests.web.visitors import TOKENS, Page, filled_form, plain_client, serving


def routes_of(job):
    files = ("", "/report.html", "/result.json", "/job.zip", "/estimates.csv", "/samples.csv")
    return [
        *(("GET", f"/jobs/{job}{file}") for file in files),
        ("GET", f"/new?from={job}"),
        ("GET", f"/select?from={job}"),
        ("POST", f"/jobs/{job}/adopt"),
        ("POST", f"/jobs/{job}/cancel"),
        ("POST", f"/jobs/{job}/delete"),
    ]


@pytest.mark.parametrize(
    "headers", [{}, {"Authorization": "Bearer wrong"}, {"Cookie": "fracid_token=wrong"}], ids=str
)
def test_every_route_needs_a_token(idle, ann, headers):
    job = ann.submit()
    with plain_client(idle.url, headers=headers) as stranger:
        for method, path in [("GET", "/"), ("GET", "/new"), ("POST", "/new"), *routes_of(job)]:
            assert stranger.request(method, path).status_code == 401, path
    assert ann.client.get(job).state == "QUEUED"


def test_signing_in_leads_back_to_the_page_that_was_asked_for(idle, ann):
    path = f"/jobs/{ann.submit('mine')}"
    with plain_client(idle.url) as browser:
        form = dict(Page(browser.get(path)).html.forms[0].form_values())
        refused = Page(browser.post("/sign-in", data=form | {"token": "a wrong one"}))
        assert refused.errors == {"token": "This server does not know the token."}
        assert "a wrong one" not in refused.response.text
        assert not browser.cookies

        admitted = browser.post("/sign-in", data=form | {"token": ann.token})
        assert admitted.headers["Location"] == path
        assert "HttpOnly" in admitted.headers["Set-Cookie"]
        assert Page(browser.get(path)).html.findtext(".//h1") == "mine"
        browser.post("/sign-out")
        assert browser.get(path).status_code == 401
    assert ann.token not in idle.program.log()


def test_signing_in_has_an_address_and_keeps_a_filter(idle, ann):
    with plain_client(idle.url) as browser:
        assert Page(browser.get("/sign-in")).html.findtext(".//h1") == "Sign in"
        listed = "/?state=queued&name=run+%231*"
        form = dict(Page(browser.get(listed)).html.forms[0].form_values())
        admitted = browser.post("/sign-in", data=form | {"token": ann.token})
        assert admitted.headers["Location"] == listed
        assert browser.get("/sign-in").headers["Location"] == "/"


@pytest.mark.parametrize("destination", ["https://a.example", "//a.example", "/\\a.example"])
def test_signing_in_leads_to_no_other_site(ann, destination):
    response = ann.http.post("/sign-in", data={"token": ann.token, "destination": destination})
    assert response.headers["Location"] == "/"


def test_another_owners_job_is_as_one_that_does_not_exist(ann, bob):
    queued, finished = ann.submit(), ann.submit()
    ann.client.cancel(finished)
    for method, path in routes_of(queued) + routes_of(finished):
        assert bob.http.request(method, path).status_code == 404, path
    assert not bob.open("/").names
    assert "data.file" in bob.change(bob.open("/new"), {"from": queued}).errors
    assert [job.state for job in ann.client.jobs()] == ["CANCELLED", "QUEUED"]


def test_another_owners_upload_is_as_one_that_does_not_exist(ann, bob):
    taken = bob.change(filled_form(ann), {"action": "run"})
    assert "no longer has the file" in taken.errors["data.file"]
    assert not taken.html.xpath("//*[@id='plots']")


def test_off_loopback_the_page_needs_tokens(tmp_path):
    with started(
        f"sqlite:///{tmp_path / 'jobs.sqlite'}", "serve", "--web", "0.0.0.0:0", forked=True
    ) as server:
        assert server.wait_for_log("anyone who can reach|serving the page")[0].startswith("anyone")
        assert server.process.wait(PATIENCE_SECONDS) != 0
        assert "FRACID_TOKENS" in server.log()
    with pytest.raises(InputError) as refused:
        WebServer(Settings(web="[::]:0"))
    assert refused.value.field == "web"
    WebServer(Settings(web="[::]:0", tokens=f"ann:{TOKENS['user0']}"))


def test_a_port_that_is_taken_at_one_address_of_the_host_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        server = WebServer(Settings(web=f"localhost:{taken.getsockname()[1]}"))
        with pytest.raises(PortError, match="with --web"), server.serving(jobs=None):
            pass


def test_the_page_has_the_apis_certificate_and_on_loopback_needs_no_token(tmp_path):
    authority, trust = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    authority.configure_trust(trust)
    issued, pem = authority.issue_cert("127.0.0.1"), str(tmp_path / "both.pem")
    issued.private_key_and_cert_chain_pem.write_to_path(pem)
    arguments = "--workers", "0", "--tls-cert", pem, "--tls-key", pem
    with (
        serving(tmp_path, *arguments, FRACID_TOKENS="", TMPDIR=str(tmp_path)) as served,
        plain_client(served.url, verify=trust) as browser,
    ):
        assert served.url.startswith("https://")
        assert "no jobs yet" in Page(browser.get("/")).text("empty")
        assert "Secure" in browser.post("/sign-in").headers["Set-Cookie"]
        assert list(tmp_path.glob("fracid-uploads-*"))
    assert served.program.process.returncode == 0
    assert not list(tmp_path.glob("fracid-uploads-*"))
