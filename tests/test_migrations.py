from io import StringIO

from django.core.management import call_command


def test_the_migrations_make_the_tables_that_the_models_describe(db):
    said = StringIO()
    call_command("makemigrations", "--dry-run", "--no-input", stdout=said)
    assert said.getvalue().strip() == "No changes detected"
