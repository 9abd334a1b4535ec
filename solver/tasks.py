"""The one Celery task. Brokers may hold its name, so it stays here."""

from celery import shared_task

from solver.models.runs import MAX_SECONDS
from solver.services.running import jobs


# Above the longest search, and below the hour after which Redis delivers a task again.
@shared_task(name="solver.solve_job", soft_time_limit=MAX_SECONDS + 600, time_limit=MAX_SECONDS + 660)
def solve_job(job_id: int) -> None:
    jobs.work(job_id)
