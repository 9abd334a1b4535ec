"""The files in deploy/, in the programs that they are for. Only paths and ports are changed."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.urls import reverse

from tests.company import PASSWORD
from tests.processes.installation import user_with_password
from tests.processes.servers import Server, free_port, program
from tests.processes.visitor import Visitor

pytestmark = pytest.mark.processes

DEPLOY = Path(__file__).parents[2] / "deploy"


def test_systemd_finds_nothing_wrong_with_the_units(tmp_path):
    units = [tmp_path / unit.name for unit in [*DEPLOY.glob("*.service"), DEPLOY / "reelsite.target"]]
    for unit in units:
        unit.write_text((DEPLOY / unit.name).read_text().replace("/opt/reelsite", sys.prefix))
    verdict = subprocess.run([program("systemd-analyze"), "verify", *units], capture_output=True, text=True)
    complaints = [line for line in verdict.stderr.splitlines() if "reelsite" in line]
    assert (len(units), verdict.returncode, complaints) == (4, 0, [])


@pytest.mark.parametrize("process", ["web", "worker"])
def test_a_unit_that_searches_can_keep_the_compiled_search(process):
    lines = (DEPLOY / f"reelsite-{process}.service").read_text().splitlines()
    assert {"CacheDirectory=reelsite", "Environment=NUMBA_CACHE_DIR=/var/cache/reelsite"} <= set(lines)


def test_behind_the_proxy_a_planner_logs_in_and_uploads_over_https(site, company, tmp_path):
    site.env["REELSITE_ALLOWED_HOSTS"] = "reels.example.com"
    site.start_web()
    user_with_password("planner", "pat")
    http, https, certificate, key = free_port(), free_port(), tmp_path / "site.pem", tmp_path / "site.key"
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    request += ["-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(
        [program("openssl"), *request, "-out", certificate, "-keyout", key], check=True, capture_output=True
    )
    example = (DEPLOY / "nginx.conf").read_text()
    for theirs, ours in {
        "listen 80": f"listen 127.0.0.1:{http}",
        "listen 443": f"listen 127.0.0.1:{https}",
        "/etc/ssl/certs/reelsite.pem": certificate,
        "/etc/ssl/private/reelsite.key": key,
        "http://127.0.0.1:8000": site.address,
    }.items():
        assert theirs in example
        example = example.replace(theirs, str(ours))
    spools = "".join(
        f"{name}_temp_path {tmp_path};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; error_log stderr; events {{}}"
        f"http {{ access_log off; {spools.replace(';', '/spool;')}\n{example} }}"
    )

    with Server(tmp_path, https, program("nginx"), "-e", "stderr", "-c", tmp_path / "nginx.conf"):
        plain = Visitor(f"http://127.0.0.1:{http}").get("/stock/", allow_redirects=False)
        assert plain.headers["Location"] == "https://reels.example.com/stock/"

        planner = Visitor(f"https://127.0.0.1:{https}")
        planner.verify, planner.headers["Origin"] = str(certificate), planner.address
        planner.get(reverse("login"))
        week = planner.post(reverse("login"), data={"username": "pat", "password": PASSWORD})
        assert (week.url, "Strict-Transport-Security" in week.headers) == (f"{planner.address}/", True)
        assert planner.get(re.search(r'href="(/static/[^"]+)"', week.text)[1]).status_code == 200

        def upload(size):
            file = {"file": ("stock.csv", bytes(size))}
            return planner.post(
                reverse("sheets:import"), data={"kind": "reels"}, files=file, allow_redirects=False
            )

        assert [upload(megabytes * 2**20).status_code for megabytes in (20, 22)] == [302, 413]
