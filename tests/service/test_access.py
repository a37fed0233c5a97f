"""Tokens, the cookie, the checks on Host and Origin, and the limit on a body's size."""

import socket

import pytest
from starlette.requests import HTTPConnection

from cpsched.service.refusals import Refusal
from cpsched.service.settings import Settings
from cpsched.service.web.access import Access
from tests.support.serving import TOKEN, VIEW_TOKEN, eventually, refused, tick


@pytest.fixture
def stranger(shared_server):
    with shared_server.client(headers={}) as client:
        yield client


def test_every_route_but_health_needs_the_token(api, stranger):
    assert stranger.get("/health").status_code == 200
    paths = api.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths if path != "/health" for method in paths[path]]
    assert len(routes) > 20
    for method, path in [*routes, ("get", "/"), ("get", "/no/such/page")]:
        refused(stranger.request(method, path), 401)
    for wrong in (f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", f"Basic {TOKEN}", "Bearer"):
        refused(stranger.get("/v1/days", headers={"Authorization": wrong}), 401)


def test_the_view_token_can_only_read(stranger, make_day):
    day = f"/v1/days/{make_day()}"
    stranger.headers["Authorization"] = f"Bearer {VIEW_TOKEN}"
    assert stranger.get("/v1/server").json()["role"] == "read"
    refused(stranger.post(f"{day}/events", json=tick("a")), 403)
    refused(stranger.delete(day), 403)
    assert stranger.get(day).json()["revision"] == 0


@pytest.mark.parametrize(("token", "role"), [(TOKEN, "write"), (VIEW_TOKEN, "read")])
def test_signing_in_gives_a_cookie_with_the_tokens_rights(stranger, token, role):
    page = stranger.get("/v1/server?a=<b>", headers={"Accept": "text/html"})
    assert page.status_code == 401 and 'type="password"' in page.text and "<b>" not in page.text
    assert stranger.post("/signin", data={"token": "guess"}).status_code == 401
    signed = stranger.post("/signin", data={"token": token, "next": "/v1/server"})
    assert (signed.status_code, signed.headers["Location"]) == (303, "/v1/server")
    cookie = signed.headers["Set-Cookie"]
    assert token not in cookie and "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert stranger.get("/v1/server").json()["role"] == role
    stranger.post("/signout")
    refused(stranger.get("/v1/server"), 401)


@pytest.mark.parametrize("page", ["//other.example", "/\\other.example", "https://other.example"])
def test_signing_in_never_leads_to_another_site(stranger, page):
    assert stranger.post("/signin", data={"token": TOKEN, "next": page}).headers["Location"] == "/"


def test_another_sites_page_or_name_is_refused(shared_server, api, make_day):
    events = f"/v1/days/{make_day()}/events"
    refused(api.post(events, json=tick("a"), headers={"Origin": "http://other.example"}), 403)
    refused(api.get("/health", headers={"Host": "other.example"}), 403)
    assert api.get(events).json() == []
    for number, origin in enumerate((shared_server.url, "https://dispatch.example")):
        assert api.post(events, json=tick(str(number)), headers={"Origin": origin}).is_success


@pytest.mark.parametrize(
    ("listening", "host", "origin", "is_served"),
    [
        ("127.0.0.1", "localhost:8000", "http://localhost:8000", True),
        ("127.0.0.1", "[::1]:8000", None, True),
        ("127.0.0.1", "localhost:8000", "http://localhost:9000", False),
        ("127.0.0.1", "localhost:8000", "null", False),
        ("127.0.0.1", "localhost.other.example", None, False),
        ("127.0.0.1", "other.example@localhost", None, False),
        ("127.0.0.1", "", None, False),
        ("127.0.0.1", "192.0.2.7:8000", None, False),
        ("0.0.0.0", "192.0.2.7:8000", "http://192.0.2.7:8000", True),
        ("0.0.0.0", "192.0.2.7:8000", "http://192.0.2.8:8000", False),
        ("0.0.0.0", "other.example:8000", "http://other.example:8000", False),
    ],
)
def test_which_hosts_and_origins_are_served(listening, host, origin, is_served):
    headers = [(b"host", host.encode())] + ([(b"origin", origin.encode())] if origin else [])
    request = HTTPConnection({"type": "http", "method": "GET", "path": "/", "headers": headers})
    access = Access(Settings(host=listening))
    if is_served:
        assert access.admit(request) == "write"
    else:
        with pytest.raises(Refusal):
            access.admit(request)


def test_every_answer_has_a_strict_content_security_policy(api, stranger, make_day):
    page = api.get(f"/v1/days/{make_day()}/plan.html")
    assert page.headers["Content-Type"].startswith("text/html")
    for answer in (page, api.get("/v1/days"), api.get("/none"), stranger.get("/signin")):
        rules = dict(x.split(" ", 1) for x in answer.headers["Content-Security-Policy"].split("; "))
        assert rules["default-src"] == rules["frame-ancestors"] == "'none'"
        assert "unsafe" not in rules["script-src"]
        assert answer.headers["X-Content-Type-Options"] == "nosniff"


def test_a_body_that_is_too_large_is_refused_before_it_is_sent(shared_server):
    head = f"PUT /v1/days/a HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\r\n"
    with socket.create_connection(("127.0.0.1", shared_server.port), 60) as connection:
        connection.sendall(f"{head}Content-Length: 200001\r\n\r\n".encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_body_that_does_not_give_its_length_is_refused_at_the_limit(api):
    refused(api.put("/v1/days/a", content=(b" " * 50_001 for _ in range(4))), 413)


def test_requests_are_logged_and_counted_and_tokens_are_not(shared_server, api, stranger):
    stranger.get(f"/v1/days?token={TOKEN}")
    stranger.post("/signin", data={"token": TOKEN})
    api.get(f"/v1/days/{VIEW_TOKEN}")
    api.get("/v1/days/logged%0Aline")
    eventually(lambda: "GET /v1/days/logged%0Aline 422" in shared_server.log.read_text())
    figures = api.get("/metrics").text
    assert 'count{method="GET",route="/v1/days/{day}",status="422"}' in figures
    for text in (shared_server.log.read_text(), figures):
        assert TOKEN not in text and VIEW_TOKEN not in text


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--host", "0.0.0.0"], "there is no token"),
        (["--host", ""], "there is no token"),
        (["--token", ""], "token: is empty"),
        (["--view-token", "look"], "needs a different token"),
        (["--max-queue", 0], "queue: 0 is out of range"),
        (["--max-body", "nan"], "--max-body"),
        (["missing.yaml"], "no such file"),
        (["--data", "no/folder/store.db"], "check that its folder exists"),
    ],
)
def test_a_server_with_bad_settings_does_not_start(cli, tmp_path, monkeypatch, options, complaint):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CPSCHED_TOKEN", raising=False)
    result = cli("serve", "--port", 0, *options)
    assert result.exit_code == 2 and complaint in result.output
    assert not list(tmp_path.iterdir())


def test_a_port_or_a_store_that_is_in_use_is_refused(cli, shared_server, tmp_path):
    result = cli("serve", "--port", shared_server.port, "--data", tmp_path / "store.db")
    assert result.exit_code == 2 and "cannot listen" in result.output
    result = cli("serve", "--port", 0, "--data", shared_server.store)
    assert result.exit_code == 2 and "in use by another server" in result.output
