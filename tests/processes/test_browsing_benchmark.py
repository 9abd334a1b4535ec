import pytest

from benchmarks import browsing, stack

pytestmark = pytest.mark.processes


def test_the_benchmark_opens_real_pages_and_counts_a_login_page_as_an_error(site, company, monkeypatch):
    company.reel(1000)
    company.subitem(600)
    company.plan()
    for name, value in {**site.env, "DJANGO_SETTINGS_MODULE": "reelsite.settings"}.items():
        monkeypatch.setenv(name, value)
    cookie = browsing.logged_in("person")
    with stack.web_server() as (pid, port):
        web = browsing.Site(port, browsing.page_addresses())
        assert [
            page for page in browsing.VISITS if not web.open(page, web.addresses[page][0], cookie).ok
        ] == []
        visits = browsing.measure(web, pid, [cookie, "sessionid=expired"], seconds=1, pause=0)
    assert {visit.ok for visit in visits} == {True, False}
