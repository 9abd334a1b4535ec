"""The link between a user and their account at the provider."""

from django.conf import settings
from django.db import models


class Identity(models.Model):
    """Who a user is at the provider. A name or an address can pass to someone else; a subject cannot."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=255)
    subject = models.CharField(max_length=255)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_per_identity")]

    def __str__(self) -> str:
        return self.subject
