"""Does a week's work with the Reelsite that this Python has installed, and fails on anything amiss.

It solves a file, then migrates, imports, runs, approves, exports, backs up and audits a site.
"""

import json
import os
import re
import subprocess
import sys
import time
from datetime import date
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import requests

from solver.engine import problem_to_dict
from solver.engine.synthetic import synthetic_problem

REELSITE = [sys.executable, "-m", "reelsite"]
PATIENCE_SECONDS = 300
MAKE_A_TOKEN = """
from django.contrib.auth.models import User
from reelsite.api.tokens import issue
print(issue(User.objects.get(), "ci", "administrator"))
"""
# No provider answers here, so it is enough that the libraries of single sign-on fit together.
LOAD_SIGN_ON = "import authlib.integrations.django_client, joserfc.errors"


def reelsite(*arguments):
    done = subprocess.run([*REELSITE, *arguments], capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert done.returncode == 0, f"reelsite {arguments[0]}: {done.stdout}{done.stderr}"
    return done


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "Gave up waiting."
        time.sleep(0.3)
    return result


def solve():
    for seed, plants in ((1, 1), (2, 3)):
        problem = synthetic_problem(seed, subitems=40, reels=40, plants=plants)
        Path("week.json").write_text(json.dumps(problem_to_dict(problem)))
        solved = reelsite("solve", "week.json", "--work=1500", "--format=json")
        plan = json.loads(solved.stdout)
        assert plan["assignments"]
        assert plan["stop"] in ("proved", "work_limit"), plan["stop"] + solved.stderr
        assert not solved.stderr, solved.stderr


def import_a_week():
    reels = [f"R{n},FIBRE,East,{900 + 371 * n % 2000}\n" for n in range(12)]
    orders = [f"SO{n},1,FIBRE,{300 + 233 * n % 900},{date.today()}\n" for n in range(16)]
    Path("reels.csv").write_text("".join(["reel,cable_type,plant,length\n", *reels]))
    Path("orders.csv").write_text("".join(["order,line,cable_type,length,want_date\n", *orders]))
    reelsite("import", "reels", "reels.csv", "--unit=m")
    reelsite("import", "orders", "orders.csv")


def run_and_approve(log):
    wait_for(lambda: "Ctrl-C" in log.read_text() or "Error" in log.read_text())
    address, password = re.search(r"(http://\S+)/\n.*\nPassword: (\S+)", log.read_text()).groups()
    token = reelsite("manage", "shell", "-c", MAKE_A_TOKEN).stdout.split()[-1]
    browser = requests.Session()
    browser.trust_env = False

    def call(method, path, **options):
        answer = browser.request(method, address + path, timeout=PATIENCE_SECONDS, **options)
        assert answer.ok, f"{method} {path}: {answer.status_code} {answer.text[:500]}"
        return answer

    def api(method, path, body=None):
        return call(
            method, f"/api/v1/{path}/", json=body, headers={"Authorization": f"Bearer {token}"}
        ).json()

    api("PATCH", "run-settings", {"seconds": 2})
    run = f"runs/{api('POST', 'runs', {})['id']}"
    wait_for(lambda: api("GET", run)["finished_at"])
    [job] = api("GET", run)["jobs"]
    assert (job["state"], job["method"], job["error"] or "") == ("done", "optimize", ""), job
    assert api("POST", f"plans/{job['plan']}/approve", {"revision": 1})["state"] == "approved"

    call("GET", "/accounts/login/")
    login = {"username": "admin", "password": password, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    assert "This week" in call("POST", "/accounts/login/", data=login).text
    for page in (f"/plans/{job['plan']}/", "/cutting/", "/admin/", "/api/v1/schema/", "/health"):
        call("GET", page)
    Path("stock.xlsx").write_bytes(call("GET", "/sheets/reels/?format=xlsx").content)
    assert "12 unchanged" in reelsite("import", "reels", "stock.xlsx", "--dry-run").stdout


def main(folder):
    os.chdir(folder)
    for name in [
        name for name in os.environ if name.startswith(("REELSITE_", "CELERY_", "DATABASE_", "DJANGO_"))
    ]:
        del os.environ[name]
    os.environ.update(REELSITE_HOME="home", REELSITE_BACKUP_FOLDER="backups", REELSITE_NIGHTLY_TIME="off")
    solve()
    subprocess.run([sys.executable, "-c", LOAD_SIGN_ON], check=True)
    reelsite("manage", "migrate")
    import_a_week()
    log = Path("log")
    with log.open("w") as output:
        server = subprocess.Popen([*REELSITE, "serve", "--port=0"], stdout=output, stderr=output)
    try:
        run_and_approve(log)
    except BaseException:
        print(log.read_text())
        raise
    finally:
        server.terminate()
        server.wait()
    assert "Traceback" not in log.read_text(), log.read_text()
    reelsite("nightly")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(scratch)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("django", "celery", "numpy", "highspy"))
    print(f"The main job passed, with {libraries}.")
