"""Every page of the site: no serious axe-core finding, nothing blocked, and no wider than a tablet."""

import re
from html import unescape
from urllib.parse import urljoin, urlsplit

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import URLResolver, get_resolver, resolve, reverse
from django.utils.http import urlsafe_base64_encode

from inventory import clock
from inventory.models import CableType, Reel
from orders.models import Linkup
from solver.models import Difference, Job, RunSettings
from solver.services.books.hand_over import make_batch
from solver.services.floor import miscuts, packing
from solver.services.planning import approval, editing
from solver.services.records import cutting, expected, stock, subitems
from solver.services.running import runs, what_if
from tests.browser.kit import serious_findings, sign_in
from tests.company import make_user
from tests.reelsite.sheets.samples import imported, reel_row

pytestmark = pytest.mark.browser

TABLET = {"width": 768, "height": 1024}
# Addresses of one route to follow links from, since the links differ with a row's state.
MOST_A_ROUTE = 15


def findings(page, complaints):
    found = [*complaints, *serious_findings(page)]
    # axe copies the styles that scripts have set, and the policy blocks that: no fault of the page.
    complaints.clear()
    if (excess := page.evaluate("document.documentElement.scrollWidth - innerWidth")) > 0:
        found.append(f"{excess} px wider than the screen")
    return [f"{urlsplit(page.url).path}: {finding}" for finding in found]


@pytest.fixture
def visit(page, live_server, complaints):
    """Open each address on a tablet, and give all that is wrong."""

    def open_each(addresses):
        page.set_viewport_size(TABLET)
        found = []
        for address in addresses:
            # The API reference is drawn by a script, from a second request.
            page.goto(live_server.url + address, wait_until="networkidle" if "docs" in address else "load")
            found += findings(page, complaints)
        return found

    return open_each


def a_busy_week(company):
    """Something of every kind, so that every page has rows and links. Gives the plans, in three states."""
    RunSettings.objects.update(method="optimize")
    company.reel(1110, location="A-1"), company.reel(3000), company.reel(2000, company.west)
    company.reel(400, on_hold=True)
    company.subitem(1000, lateness=2, customer="Tarwater Electric")
    company.subitem(900, linkup="L1"), company.subitem(800, linkup="L1", forced=True)
    approved = company.approved()
    cutting.record_cuts(approved.assignments.filter(subitem__label="SO1/1"), actor=company.user)
    subitems.hold_subitems([company.subitem(300)], actor=company.user, reason="Credit check")
    Linkup.objects.update(flag="A member was cancelled.")

    spare = company.reel(5000)
    company.subitem(600, lateness=1), company.subitem(9000, forced=True), company.subitem(700, lateness=-2)
    stale = editing.move(company.plan(), "SO5/1", spare.number, revision=1, actor=company.user, pin=True)
    stock.adjust_reels({spare: 4900}, actor=company.user, reason="Measured")
    proposed = company.plan()
    return approved, stale, proposed


def the_floor_and_the_erp(company):
    """A shipment, an over-long piece set aside, a reel on its way, a batch, and a difference."""
    kind = CableType.objects.create(name="COAX")
    imported(reel_row("C1", 5000, cable_type="COAX"), reel_row("C2", 400, cable_type="COAX"))
    company.subitem(1000, cable_type=kind), company.subitem(1500, cable_type=kind)
    good, over_long = company.approved(kind).assignments.order_by("subitem")
    cutting.record_cuts([good], actor=company.user)
    packing.pack([good], actor=company.user)
    miscuts.record_miscut(over_long, "set_aside", length=1600, actor=company.user)
    expected.expect_reel(
        number="C3", cable_type=kind, plant=company.east, length=900, expected_on=clock.today(), actor=None
    )
    make_batch(actor=company.user)
    stock.adjust_reels({Reel.objects.get(number="C2"): 300}, actor=company.user, reason="Measured")
    imported(reel_row("C2", 350, cable_type="COAX"), later=True)
    assert Difference.objects.exists()


def crawl(client, starts):
    """The first address of each route that links lead to, and the routes that give files instead."""
    pages, files, followed = {}, set(), {}
    queue = list(starts)
    while queue:
        address = queue.pop(0)
        path = urlsplit(address).path
        route = resolve(path).view_name
        seen = followed.setdefault(route, set())
        if path in seen or len(seen) >= MOST_A_ROUTE or route.startswith("admin:"):
            continue
        seen.add(path)
        response = client.get(address, follow=True)
        assert response.status_code == 200, f"A link leads to {address}."
        if "text/html" not in response["Content-Type"]:
            files.add(route)
            continue
        pages.setdefault(route, address)
        links = re.findall(r'<a [^>]*href="(/[^"#]*)', response.text)
        queue += [urljoin(address, unescape(link)) for link in links]
    return pages, files


def routes(patterns, namespace=""):
    for pattern in patterns:
        if not isinstance(pattern, URLResolver):
            yield f"{namespace}{pattern.name}", pattern.pattern.regex.groups
        elif pattern.namespace not in ("admin", "api"):
            yield from routes(
                pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else namespace
            )


def uploaded(client, text):
    file = SimpleUploadedFile("reels.csv", text.encode())
    return client.post(reverse("sheets:import"), {"kind": "reels", "file": file}).url


def test_every_page_behind_the_login(page, live_server, company, client, login, visit, no_worker):
    plans = a_busy_week(company)
    the_floor_and_the_erp(company)
    CableType.objects.update(drum_sizes="1000 2500")
    job = what_if.start_what_if(plans[-1], what_if.Changes(closed_plants=["West"]), actor=company.user)
    company.finish(job.run)
    CableType.objects.create(name="FIBRE")
    run = runs.run_now(actor=company.user)
    run.jobs.filter(cable_type=company.cable).update(state=Job.State.FAILED, error="Too many reels.")
    login("administrator")
    header = "reel,cable type,plant,length (ft)\n"
    states = [
        *(reverse("plan", args=[plan.pk]) for plan in plans),
        reverse("what-if-result", args=[job.pk]),
        uploaded(client, f"{header}R2,PULP-600,East,100\nR77,PULP-60,East,900\n"),
        uploaded(client, f"{header}R78,PULP-600,East,long\n"),
    ]
    pages, files = crawl(client, ["/", *reversed(states)])

    logged_out = {"login", "password_reset", "password_reset_confirm", "health", "sign-on", "sign-on-return"}
    unreached = [
        route
        for route, arguments in routes(get_resolver().url_patterns)
        if route not in {*pages, *files, *logged_out}
        and client.get(reverse(route, args=[1] * arguments)).status_code != 405
    ]
    assert unreached == [], "No link leads to these, so they are not checked."

    sign_in(page, live_server, "administrator")
    assert visit(dict.fromkeys([*pages.values(), *states, "/no-such-page/"])) == []


def test_a_plan_with_its_reels_and_menus_open(page, live_server, company, complaints):
    *_, proposed = a_busy_week(company)
    approval.reject(proposed.constructive, actor=company.user, reason="The other is better")
    sign_in(page, live_server, "approver")
    page.goto(live_server.url + reverse("plan", args=[proposed.pk]))
    page.get_by_role("button", name="Open all").click()
    assert page.locator(".reel:not([open])").count() == 0
    for summary in (".futures summary", "#method > summary", ".meanings summary", "summary:text('Reject')"):
        page.click(summary)
    assert findings(page, complaints) == []
    page.keyboard.press("Escape")
    assert page.locator(".menu[open]").count() == 0


def test_the_pages_before_the_login_and_an_empty_site(page, live_server, visit):
    user = make_user("viewer")
    reset = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    open_pages = [reverse("login"), reverse("password_reset"), reverse("password_reset_confirm", args=reset)]
    found = visit(open_pages)
    sign_in(page, live_server, "viewer")
    forbidden = reverse("sheets:import")
    assert [*found, *visit(["/", reverse("runs"), forbidden])] == []


def test_the_admin(page, live_server, company, visit):
    a_busy_week(company)
    sign_in(page, live_server, "administrator")
    screens = [
        reverse("admin:index"),
        reverse("admin:inventory_reel_changelist"),
        reverse("admin:inventory_plant_change", args=[company.east.pk]),
        reverse("admin:inventory_cabletype_change", args=[company.cable.pk]),
        reverse("admin:solver_runsettings_change", args=[1]),
    ]
    assert visit(screens) == []


def test_the_check_finds_a_real_fault(page):
    page.set_content('<html lang="en"><title>x</title><main><button></button></main></html>')
    assert [finding.split()[0] for finding in serious_findings(page)] == ["button-name"]
