"""Starting Django for a command that needs the database."""

import os

import django


def start_django(migrate: bool = False) -> None:
    """With `migrate`, make or upgrade the database first."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reelsite.settings")
    django.setup()
    if migrate:
        from django.core.management import call_command

        call_command("migrate", verbosity=0)
