"""`reelsite demo` as a visitor meets it: real processes, a real browser, nothing rigged."""

import re
import signal

import pytest
from playwright.sync_api import expect

from reelsite.demo.history import WEEKS
from solver.models import Job, Plan, Run
from tests.processes.installation import wait_for
from tests.processes.visitor import PATIENCE_SECONDS

pytestmark = [pytest.mark.processes, pytest.mark.browser]


def weekly_runs():
    return Run.objects.filter(kind=Run.Kind.WEEKLY).order_by("pk")


def start_and_log_in(installation, page):
    (installation.home / "log").write_text("")
    demo = installation.start("demo", "--port=0", module="reelsite")
    wait_for(lambda: "Ctrl-C" in installation.output() or demo.poll() is not None, "the address")
    printed = re.search(r"is at (\S+)\nUsername: (\S+)\nPassword: (\S+)", installation.output())
    page.context.clear_cookies()
    page.goto(printed[1])
    page.fill("[name=username]", printed[2])
    page.fill("[name=password]", printed[3])
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    return demo


def stop(installation, demo):
    assert len(installation.output().splitlines()) == 6, "no log line scrolls the login away"
    demo.send_signal(signal.SIGINT)
    assert demo.wait(PATIENCE_SECONDS) == 0
    assert "Traceback" not in installation.output()


def test_the_scheduled_run_is_approved_in_a_browser_and_a_second_start_keeps_it(page, bare, using_database):
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    real_site = bare.home / "real.sqlite3"
    bare.env["DATABASE_URL"] = f"sqlite:///{real_site}"
    database = f"sqlite:///{bare.home}/demo/reelsite.sqlite3"
    demo = start_and_log_in(bare, page)
    with using_database(database):
        run = wait_for(weekly_runs().first, "beat to start the run")
        assert run.requested_by is None
        assert Run.objects.filter(kind=Run.Kind.PROMISE).count() == 3
        assert [job.state for job in bare.wait_for_end(run)] == [Job.State.DONE] * 26
        wait_for(lambda: weekly_runs().count() > 1, "the history to begin")
        page.reload()
        page.get_by_label("Tick all").check()
        page.get_by_role("button", name="Approve the ticked plans").click()
        expect(page.get_by_role("status")).to_contain_text("Approved 26 plans", timeout=60_000)
        stop(bare, demo)

        demo = start_and_log_in(bare, page)
        wait_for(lambda: weekly_runs().count() == 1 + WEEKS, "the rest of the history")
        assert Plan.objects.filter(job__run=run, state=Plan.State.APPROVED).count() == 26
        expect(page.locator("main")).to_contain_text("DCT-600-26")
        stop(bare, demo)
    assert not real_site.exists()
    assert bare.run("audit", DATABASE_URL=database).returncode == 0
