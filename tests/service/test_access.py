"""Tokens, the cookie, the checks on Host and Origin, and the limit on a body's size."""

import asyncio
import socket
import sqlite3
from contextlib import closing
from threading import Event

import pytest
from starlette.requests import HTTPConnection

import cpsched
from cpsched.service.refusals import Refusal
from cpsched.service.settings import Settings
from cpsched.service.store.tokens import Tokens
from cpsched.service.web.access import Access
from tests.support.serving import TOKEN, VIEW_TOKEN, bearing, eventually, refused, tick


@pytest.fixture
def tokens(tmp_path):
    with closing(Tokens(tmp_path / "store.db")) as opened:
        yield opened


def request_with(**headers):
    pairs = [(name.replace("_", "-").encode(), x.encode()) for name, x in headers.items()]
    return HTTPConnection({"type": "http", "method": "GET", "path": "/", "headers": pairs})


def test_every_route_but_health_needs_the_token(api, stranger):
    assert stranger.get("/health").status_code == 200
    paths = api.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths if path != "/health" for method in paths[path]]
    assert len(routes) > 20
    for method, path in [*routes, ("get", "/"), ("get", "/no/such/page")]:
        refused(stranger.request(method, path), 401)
    stranger.headers["X-Forwarded-For"] = "192.0.2.9"  # its wrong guesses count against no other
    refused(stranger.get("/v1/days", params={"token": TOKEN}), 401)
    for wrong in (f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", f"Basic {TOKEN}", "Bearer"):
        refused(stranger.get("/v1/days", headers={"Authorization": wrong}), 401)


@pytest.mark.parametrize(("token", "role"), [(TOKEN, "admin"), (VIEW_TOKEN, "viewer")])
def test_signing_in_gives_a_cookie_with_the_tokens_rights(stranger, token, role):
    page = stranger.get("/v1/server?a=<b>", headers={"Accept": "text/html"})
    assert page.status_code == 401 and 'type="password"' in page.text and "<b>" not in page.text
    assert stranger.post("/signin", data={"token": "guess"}).status_code == 401
    signed = stranger.post("/signin", data={"token": token, "next": "/v1/server"})
    assert (signed.status_code, signed.headers["Location"]) == (303, "/v1/server")
    cookie = signed.headers["Set-Cookie"]
    assert token not in cookie and "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert stranger.get("/v1/server").json()["role"] == role
    copied = {"Cookie": cookie.partition(";")[0]}
    with stranger.stream("GET", "/v1/stream") as stream:
        lines = stream.iter_lines()
        assert next(lines).startswith("data: ")
        stranger.post("/signout")
        list(lines)  # it ends
    refused(stranger.get("/v1/server"), 401)
    refused(stranger.get("/v1/server", headers=copied), 401)


def test_a_token_is_added_and_revoked_while_the_server_runs(shared_server, stranger, cli, make_day):
    data, day = ("--data", shared_server.store), make_day()
    added = cli("token", "add", "Ana Ruiz", "--role", "driver", "--truck", "N1", *data)
    (token,) = added.stdout.splitlines()
    who = stranger.get("/v1/server", headers=bearing(token)).json()
    assert (who["name"], who["role"], who["truck"]) == ("Ana Ruiz", "driver", "N1")
    listed = cli("token", "list", *data).stdout
    assert "Ana Ruiz driver N1" in " ".join(listed.split()) and token not in listed
    assert "already" in cli("token", "add", "Ana Ruiz", "--role", "viewer", *data).output
    stranger.post("/signin", data={"token": token})
    secrets = token, *stranger.cookies.values()
    files = [path.read_bytes() for path in shared_server.store.parent.iterdir()]
    assert not any(secret.encode() in content for secret in secrets for content in files)
    with shared_server.stream(day, **bearing(token)) as stream:
        next(stream)
        assert cli("token", "revoke", "Ana Ruiz", *data).exit_code == 0
        assert {kind for kind, _ in stream} <= {"plan"}
    cli("token", "add", "Ana Ruiz", "--role", "dispatcher", *data)
    refused(stranger.get("/v1/server"), 401)
    refused(stranger.get("/v1/server", headers=bearing(token)), 401)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("add a --role boss", "choose from admin, dispatcher"),
        ("add a --role driver", "truck: is not given"),
        ("add a --role viewer --plant North", "plant: is only for a batcher"),
        (f"add {'a' * 65} --role admin", "name: is empty or too long"),
        ("list", "no such file"),
        ("revoke a", "no such file"),
    ],
)
def test_a_bad_token_command_says_why_and_makes_no_store(cli, tmp_path, words, complaint):
    result = cli("token", *words.split(), "--data", tmp_path / "store.db")
    assert result.exit_code == 2 and complaint in result.output
    assert not list(tmp_path.iterdir())


def test_a_session_lasts_while_it_is_used_and_its_token_is_the_same(shared_server, stranger):
    def age_sessions(days):
        with closing(sqlite3.connect(shared_server.store)) as store, store:
            then = f"strftime('%Y-%m-%dT%H:%M', 'now', '-{days} days')"
            store.execute(f"UPDATE sessions SET renewed = {then}")

    stranger.post("/signin", data={"token": TOKEN})
    cookie = "=".join(*stranger.cookies.items())
    with closing(Tokens(shared_server.store)) as tokens:
        same, other = (
            Access(Settings(port=shared_server.port, token=x), tokens) for x in (TOKEN, TOKEN * 2)
        )
        assert same.admit(request_with(host="localhost", cookie=cookie)).role == "admin"
        with pytest.raises(Refusal, match="token is needed"):
            other.admit(request_with(host="localhost", cookie=cookie))
    age_sessions(29)
    assert "Max-Age" in stranger.get("/v1/server").headers["Set-Cookie"]
    assert "Set-Cookie" not in stranger.get("/v1/server").headers
    age_sessions(31)
    refused(stranger.get("/v1/server"), 401)


def test_wrong_guesses_are_slowed_and_lock_nobody_else_out(stranger, crew):
    def status(token, address="192.0.2.1"):
        headers = bearing(token) | {"X-Forwarded-For": address}
        return stranger.get("/v1/server", headers=headers).status_code

    assert status(VIEW_TOKEN) == 200
    assert [status(f"guess-{number}") for number in range(11)] == [401] * 10 + [429]
    assert status(TOKEN) == 429  # or the guesses could go on at full speed
    form = stranger.post("/signin", data={"token": TOKEN}, headers={"X-Forwarded-For": "192.0.2.1"})
    assert (form.status_code, form.headers["Retry-After"]) == (429, "60")
    made = crew["driver"]["Authorization"].split()[1]
    assert status(made) == status(VIEW_TOKEN) == status(TOKEN, "192.0.2.2") == 200


@pytest.mark.parametrize("header", ["x_forwarded_for", "forwarded", "x_real_ip", "via"])
def test_with_no_token_a_forwarded_request_is_refused(tokens, header):
    with pytest.raises(Refusal, match="through a proxy"):
        Access(Settings(), tokens).admit(request_with(host="localhost", **{header: "192.0.2.1"}))


def test_a_stores_token_is_enough_and_revoking_the_last_opens_nothing(tokens, tmp_path):
    settings = Settings(tmp_path / "store.db", host="0.0.0.0", allowed_hosts=("dispatch.example",))
    assert [problem.field for problem in settings.problems()] == ["host", "--allow-host"]
    access, request = Access(Settings(), tokens), request_with(host="localhost")
    assert access.admit(request).role == "admin"
    tokens.add("ana", "admin")
    tokens.revoke("ana")
    assert list(settings.problems()) == []
    with pytest.raises(Refusal, match="token is needed"):
        access.admit(request)


def test_the_loop_is_a_selector_loop_whatever_the_systems_default(tmp_path, monkeypatch):
    def the_default():
        raise AssertionError("on Windows this would be the Proactor loop")

    def on_ready(_):
        loops.append(asyncio.get_running_loop())
        stop.set()

    loops, stop = [], Event()
    monkeypatch.setattr(asyncio.get_event_loop_policy(), "new_event_loop", the_default)
    cpsched.serve(Settings(tmp_path / "store.db", port=0), on_ready=on_ready, stop=stop)
    assert [type(loop) for loop in loops] == [asyncio.SelectorEventLoop]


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
def test_which_hosts_and_origins_are_served(tokens, listening, host, origin, is_served):
    request = request_with(host=host, **({"origin": origin} if origin else {}))
    access = Access(Settings(host=listening), tokens)
    if is_served:
        assert access.admit(request).role == "admin"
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
    stranger.get("/track/cps_a-secret")
    api.get("/v1/days/logged%0Aline")
    eventually(lambda: "GET /v1/days/logged%0Aline 422" in shared_server.log.read_text())
    figures = api.get("/metrics").text
    assert 'count{method="GET",route="/v1/days/{day}",status="422"}' in figures
    for text in (shared_server.log.read_text(), figures):
        assert TOKEN not in text and VIEW_TOKEN not in text and "a-secret" not in text


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--host", "0.0.0.0"], "there is no token"),
        (["--host", ""], "there is no token"),
        (["--token", ""], "token: is empty"),
        (["--token", "fifteen-letters"], "token: is too short"),
        (["--token", TOKEN, "--view-token", "look"], "view token: is too short"),
        (["--allow-host", "dispatch.example"], "through a proxy, and there is no token"),
        (["--tiles", "https://tiles.example/map.png"], "{z}/{x}/{y}"),
        (["--tiles", "https://a; script-src */{z}/{x}/{y}"], "{z}/{x}/{y}"),
        (["--view-token", VIEW_TOKEN], "needs a different token"),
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
