"""The manual's nginx example, run on loopback."""

import json
import os
import re
import shutil
import socket
import ssl
import subprocess
from pathlib import Path

import httpx
import pytest

from tests.support.serving import PATIENCE, TOKEN, eventually, refused, tick

ROOT = Path(__file__).parents[2]
NGINX = shutil.which(ROOT / ".venv/nginx/usr/sbin/nginx") or shutil.which("nginx")
NAME = "dispatch.example"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def proxied(shared_server, tmp_path):
    """A client of nginx, which has the manual's settings but for its addresses and its files."""
    if not NGINX:
        missing = pytest.fail if os.environ.get("CPSCHED_REQUIRE_NGINX") == "1" else pytest.skip
        missing("nginx is not on PATH; on Debian, .ci/nginx unpacks it")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    example = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/service.md").read_text(), re.S)[1]
    own = {"listen 443": f"listen 127.0.0.1:{port}", "/etc/ssl": tmp_path}
    for old, new in (own | {"http://127.0.0.1:8000": shared_server.url}).items():
        assert old in example
        example = example.replace(old, str(new))
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    main = "daemon off; master_process off; pid pid; events {}"
    (tmp_path / "nginx.conf").write_text(f"{main} http {{ {folders} {example} }}")
    certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    certify += " -addext subjectAltName=IP:127.0.0.1 -keyout dispatch.key -out dispatch.crt"
    subprocess.run(certify.split(), cwd=tmp_path, check=True, capture_output=True)
    trust = ssl.create_default_context(cafile=tmp_path / "dispatch.crt")
    settings = {"http2": True, "verify": trust, "trust_env": False, "timeout": PATIENCE}
    with subprocess.Popen([NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            eventually(lambda: nginx.poll() is not None or is_listening(port))
            url, headers = f"https://127.0.0.1:{port}", {"Host": NAME}
            with httpx.Client(base_url=url, headers=headers, **settings) as client:
                yield client
        finally:
            nginx.kill()


def test_a_browser_signs_in_and_follows_a_stream_through_it(proxied, api, make_day):
    day = f"/v1/days/{make_day()}"
    refused(proxied.get(day), 401)
    signed = proxied.post("/signin", data={"token": TOKEN}, headers={"Origin": f"https://{NAME}"})
    assert signed.http_version == "HTTP/2" and "Secure" in signed.headers["Set-Cookie"]
    proxied.headers["Cookie"] = signed.headers["Set-Cookie"].partition(";")[0]
    link = proxied.post(f"{day}/orders/slab/link").json()["url"]
    assert link.startswith(f"https://{NAME}/track/")
    with proxied.stream("GET", f"{day}/stream") as stream:
        messages = (json.loads(x[6:]) for x in stream.iter_lines() if x.startswith("data: "))
        assert next(messages)["revision"] == 0
        api.post(f"{day}/events", json=tick("a")).raise_for_status()
        assert next(x for x in messages if "event" in x)["event"]["id"] == "a"
