from importlib import import_module

from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps


class ReelsiteConfig(AppConfig):
    name = "reelsite"

    def ready(self) -> None:
        # Here and not in the package's __init__, which `reelsite solve` imports without Django.
        import_module("reelsite.celery")
        # Celery finds tasks by itself only in a worker, and ignores the options of one that it does not know.
        import_module("solver.tasks")


class AdminConfig(admin_apps.AdminConfig):
    default_site = "reelsite.admin_site.AdminSite"
