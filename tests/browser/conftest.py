import pytest


@pytest.fixture
def complaints(page):
    """Script errors, and whatever the Content-Security-Policy blocks, as the browser reports them."""
    heard = []
    page.on("pageerror", lambda error: heard.append(f"{page.url}: {error}"))
    page.on(
        "console",
        lambda message: (
            "Content Security Policy" in message.text and heard.append(f"{page.url}: {message.text}")
        ),
    )
    return heard


@pytest.fixture
def no_worker(monkeypatch):
    """Jobs stay queued until the test does them."""
    monkeypatch.setattr("solver.services.running.runs.dispatch", lambda job_ids: None)
