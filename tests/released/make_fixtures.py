"""Makes the fixtures in 1.0/ by running release 1.0 (commit 3277316). The data is synthetic.

Run it with the Python of a checkout of that commit, with its test extras, and with pg_dump on the PATH:

    RELEASE/.venv/bin/python tests/released/make_fixtures.py FOLDER postgres://postgres@127.0.0.1/postgres

It imports the release's own modules, so it does not run on later code. Its dates count from today.
"""

import gzip
import hashlib
import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import django
import psycopg
import surface

PASSWORD = "the released password"
LISTS = (
    *("reels", "orders", "subitems", "linkups", "runs", "plans", "cut-sheets", "cuts", "ledger", "history"),
    *("plants", "shutdowns", "cable-types", "destinations", "freight-rates", "subitem-classes"),
)
# Each file with the flags that it is imported with. "BalC" is a header that has to be remembered.
IMPORTS = {
    "reels": ["--unit", "ft", "--column", "length=BalC"],
    "orders": [],
    "rates": [],
    "shutdowns": [],
}


def day(offset):
    return date.today() + timedelta(days=offset)


FILES = {
    "reels": """Drum,Item,Warehouse,BalC,Location
0101,FIBRE-48,East,1300,Bay 1
0102,FIBRE-48,East,720,Bay 1
0103,FIBRE-48,West,2050,Yard
0104,FIBRE-48,West,400,Yard
0105,FIBRE-48,East,260,Bay 2
C-1,COPPER-25,East,1510,Bay 3
C-2,COPPER-25,West,4000,Yard
C-3,COPPER-25,West,900,Yard
""",
    "orders": f"""order,line,cable_type,length,pieces,want_date,customer,destination,class,linkup,forced
SO-1,1,FIBRE-48,600,3,{day(14)},Moor Networks,Boston,,,
SO-2,1,FIBRE-48,1100,,{day(14)},Câbles & Søn,Denver,,LOCK-4,
SO-2,2,FIBRE-48,930,,{day(14)},Câbles & Søn,Denver,,LOCK-4,
SO-3,1,FIBRE-48,390,,{day(7)},Canal Trust,Denver,,,
SO-4,1,COPPER-25,1500,,{day(7)},Dale Rail,Boston,,,yes
SO-4,2,COPPER-25,4500,,{day(14)},Dale Rail,Boston,,,
SO-5,1,COPPER-25,1200,2,{day(14)},Moor Networks,Denver,prepared,,
SO-6,1,COPPER-25,800,,{day(150)},Moor Networks,Boston,,,
SO-7,1,COPPER-25,300,,{day(14)},Canal Trust,Boston,,,
SO-7,2,COPPER-25,350,,{day(14)},Canal Trust,Boston,,,
""",
    "rates": """plant,destination,rate,transit_days
East,Boston,0.03,1
East,Denver,0.0825,4
West,Boston,0.09,4
West,Denver,0.035,1
""",
    "shutdowns": f"plant,first_day,last_day,reason\nWest,{day(60)},{day(66)},Maintenance\n",
}


def reelsite(*arguments, **environment):
    command = [Path(sys.executable).with_name("reelsite"), *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True).stdout


def write_json(name, value):
    Path(name).write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n")


def write_lines(name, mapping):
    """JSON with one line for each key."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in mapping.items())
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def write_gzip(name, content):
    Path(name).write_bytes(gzip.compress(content, mtime=0))


class Site:
    def __init__(self):
        from django.contrib.auth.models import User
        from django.test import Client
        from solver.services.access import save_user

        from reelsite.api.tokens import issue
        from solver.roles import Role

        for role in Role:
            user = User(username=role.value, email=f"{role.value}@example.com")
            user.set_password(PASSWORD)
            save_user(user, role, actor=None)
        user = User.objects.get(username="administrator")
        self.token = issue(user, "ERP", "administrator")
        self.program = Client(headers={"Host": "localhost", "Authorization": f"Bearer {self.token}"})
        self.browser = Client(headers={"Host": "localhost"})
        login = self.browser.post("/accounts/login/", {"username": user.username, "password": PASSWORD})
        assert login.status_code == 302

    def api(self, path, body=None, method="post", **headers):
        send = self.program.get if body is None else getattr(self.program, method)
        answer = send(f"/api/v1/{path}", body, content_type="application/json", headers=headers)
        assert answer.status_code < 300, answer.content
        return answer.json()

    def act(self, rows, query, action, **body):
        (row,) = self.api(f"{rows}/?{query}")["results"]
        return self.api(f"{rows}/{row['id']}/{action}/", body)

    def plan(self, cable_type):
        from solver.services.jobs import work

        from solver.models import Job

        run = self.api("runs/", {"cable_types": [cable_type]})["id"]
        work(Job.objects.get(run=run).pk)
        return self.api(f"plans/{self.api(f'runs/{run}/')['jobs'][0]['plan']}/")

    def what_if(self, plan, **form):
        from solver.services.jobs import work

        answer = self.browser.post(f"/plans/{plan['id']}/what-if/", form)
        work(int(answer.url.split("/")[-2]))

    def cut(self, plan, label, **lengths):
        (reel,) = (row["reel"] for row in plan["assignments"] if row["subitem"] == label)
        return {"cuts": [{"reel": reel, "pieces": [{"subitem": label}], **lengths}], "reason": "Early shift"}


def work_until_midweek(site):
    """FIBRE-48 is approved and partly cut. COPPER-25 has a rejected plan, and a proposed one with a pin."""
    site.act("reels", "number=0105", "hold", reason="Crushed flange")
    site.act("reels", "number=C-3", "adjust", length=880, reason="Measured")
    site.act("reels", "number=C-3", "transfer", plant="East", location="Bay 4", reason="Nearer to Boston")
    site.act("subitems", "label=SO-7/1", "hold", reason="Credit check")
    site.act("subitems", "label=SO-7/2", "cancel", reason="Ordered twice")
    site.api("cable-types/1/", {"description": "Changed since the import", "scrap_limit": 60}, "patch")

    fibre = site.plan("FIBRE-48")
    site.api(f"plans/{fibre['id']}/approve/", {"revision": fibre["revision"]})
    retry = {"path": "cuts/", "key": "cut-0001", "body": site.cut(fibre, "SO-1/1")}
    retry["answer"] = site.api(retry["path"], retry["body"], **{"Idempotency-Key": retry["key"]})
    mistake = site.api("cuts/", site.cut(fibre, "SO-3/1"))["cuts"][0]
    site.api(f"cuts/{mistake['id']}/undo/", {"reason": "Wrong reel"})

    rejected = site.plan("COPPER-25")
    site.api(f"plans/{rejected['id']}/reject/", {"revision": rejected["revision"], "reason": "Try again"})
    copper = site.plan("COPPER-25")
    site.api(f"plans/{copper['id']}/pin/", {"revision": copper["revision"], "subitem": "SO-4/1"})
    site.what_if(copper, policy="least_waste", closed_plants="West")
    return {"approved_plan": fibre["id"], "proposed_plan": copper["id"], "retry": retry}


def answers(site):
    found = {path: site.api(path) for path in ("site/", "run-settings/", *(f"{name}/" for name in LISTS))}
    details = [f"{name}/{row['id']}/" for name in ("runs", "plans") for row in found[f"{name}/"]["results"]]
    return found | {path: site.api(path) for path in details}


def exports(site, facts):
    from django.urls import reverse

    plans = (facts["approved_plan"], facts["proposed_plan"])
    paths = [
        *(reverse(f"sheets:export-{name}") + "?" for name in ("reels", "orders", "history", "make-list")),
        *(reverse("sheets:export-plan", args=[plan]) + "?" for plan in plans),
        *(reverse("sheets:template") + f"?kind={kind}&" for kind in IMPORTS),
    ]
    addresses = [f"{path}format={suffix}" for path in paths for suffix in ("csv", "xlsx")]
    return {address: surface.tables(site.browser.get(address).getvalue()) for address in addresses}


def routes(patterns, prefix="/"):
    for entry in patterns:
        route = prefix + str(entry.pattern).strip("^$")
        yield from routes(entry.url_patterns, route) if hasattr(entry, "url_patterns") else [route]


def addresses(site):
    """An address for each route, with its answer to an administrator's GET. It has a row's id, if any."""
    from django.urls import get_resolver

    found = {}
    for route in routes(get_resolver().url_patterns):
        route = re.sub(r"\(\?P<app_label>.*\)", "inventory", route)
        for number in range(1, 7):
            address = re.sub(r"\(\?P<.*?\)|<.*?>", str(number), route)
            if (status := site.browser.get(address).status_code) != 404:
                break
        found[address] = status
    return dict(sorted(found.items()))


def migration_hashes():
    root = Path(surface.engine.__file__).parents[2]
    files = sorted([*root.glob("*/migrations/0*.py"), *root.glob("reelsite/*/migrations/0*.py")])
    return {str(file.relative_to(root)): hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


def dump_postgresql(server, backup):
    """The same site, as the release stores it on PostgreSQL."""
    name = f"reelsite_fixture_{os.getpid()}"
    url = f"{server.rsplit('/', 1)[0]}/{name}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        try:
            reelsite("restore", backup, DATABASE_URL=url)
            dump = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", "--no-privileges", url])
        finally:
            connection.execute(f"DROP DATABASE {name}")
    # Comments, psql's own commands, and a setting that older servers lack.
    return re.sub(rb"(?m)^(--.*|\\.*|SET transaction_timeout.*|)\n", b"", dump)


def make(home, server):
    os.environ.update(REELSITE_HOME=str(home), REELSITE_TIME_ZONE="UTC")
    os.environ.update(DJANGO_SETTINGS_MODULE="reelsite.settings", REELSITE_SECRET_KEY="only-for-tests-" * 4)
    for kind, flags in IMPORTS.items():
        Path(f"{kind}.csv").write_text(FILES[kind])
        reelsite("import", kind, f"{kind}.csv", *flags)
    django.setup()
    site = Site()
    facts = {"date": str(day(0)), "password": PASSWORD, "token": site.token, **work_until_midweek(site)}
    write_json("facts.json", facts)
    write_lines("answers.json", answers(site))
    write_lines("exports.json", exports(site, facts))
    write_gzip("openapi.json.gz", json.dumps(site.api("schema/")).encode())
    write_lines("commands.json", surface.commands())
    write_lines("engine.json", surface.engine_names())
    write_json("addresses.json", addresses(site))
    write_json("migrations.json", migration_hashes())

    problem = site.browser.get(f"/sheets/plans/{facts['proposed_plan']}/problem/")
    write_json("problem.json", problem.json())
    Path("plan.json").write_bytes(reelsite("solve", "problem.json", "--format", "json"))
    week = ["--reels", "week-reels.csv", "--orders", "orders.csv", "--date", day(0)]
    Path("week-reels.csv").write_text(FILES["reels"].replace("BalC", "Length"))
    for suffix in ("csv", "json"):
        Path(f"cut-list.{suffix}").write_bytes(reelsite("solve", *week, "--format", suffix))

    reelsite("audit")
    reelsite("backup", home / "backup")
    write_gzip("backup.gz", (home / "backup").read_bytes())
    with closing(sqlite3.connect(home / "reelsite.sqlite3")) as database:
        write_gzip("site.sqlite.sql.gz", "\n".join(database.iterdump()).encode())
    write_gzip("site.postgresql.sql.gz", dump_postgresql(server, home / "backup"))


if __name__ == "__main__":
    folder, postgres = sys.argv[1:]
    os.makedirs(folder, exist_ok=True)
    os.chdir(folder)
    with tempfile.TemporaryDirectory() as temporary:
        make(Path(temporary), postgres)
