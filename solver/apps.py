from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate


class SolverConfig(AppConfig):
    name = "solver"
    verbose_name = "Runs and plans"

    def ready(self) -> None:
        from solver.roles import create_groups
        from solver.services.common.database import install_waiting
        from solver.services.setup import master_history

        master_history.connect()
        connection_created.connect(install_waiting)
        post_migrate.connect(create_groups, dispatch_uid="solver.create_groups")
