import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reelsite.settings")

app = Celery("reelsite")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()
