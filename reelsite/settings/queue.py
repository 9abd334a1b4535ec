import os

from reelsite.home import home

CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL") or f"sqla+sqlite:///{home() / 'broker.sqlite3'}"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE = {"tick": {"task": "solver.tick", "schedule": 10}}

# A job that has shown no sign of life for this long is handed out again.
REELSITE_LEASE_SECONDS = int(os.environ.get("REELSITE_LEASE_SECONDS", "60"))
