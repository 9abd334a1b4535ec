from django.apps import AppConfig
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured


class SignOnConfig(AppConfig):
    name = "reelsite.sign_on"

    def ready(self) -> None:
        """Here, since the settings cannot import the roles."""
        from reelsite.sign_on.accounts import GRANTS

        for role, group in settings.REELSITE_OIDC_ROLES:
            if role not in GRANTS or not group:
                raise ImproperlyConfigured(
                    f"REELSITE_OIDC_ROLES looks like planner=GROUP;approver=GROUP, not {role}={group}. "
                    f"The roles are {', '.join(GRANTS)}."
                )
