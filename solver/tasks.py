from celery import shared_task

from solver.services import jobs, schedule


@shared_task(name="solver.solve_job")
def solve_job(job_id: int) -> None:
    jobs.work(job_id)


@shared_task(name="solver.tick")
def tick() -> None:
    schedule.start_weekly_run_if_owed()
    jobs.sweep()
