import click

from reelsite.cli.startup import start_django


@click.command("audit")
def command() -> None:
    """Check that every ledger adds up and every reservation holds. Exits 1 if not."""
    start_django()
    from solver.services.reports.consistency import audit

    findings = audit()
    click.echo("\n".join(findings) or "Every ledger adds up and every reservation holds.")
    raise SystemExit(1 if findings else 0)
