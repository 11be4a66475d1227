"""Celery's entry points. Queued messages hold these names, so they must not change."""

from celery import shared_task

from registry.services import runner, schedule


@shared_task(name="registry.tasks.run_job")
def run_job(job_id: int) -> None:
    runner.run_job(job_id)


@shared_task(name="registry.tasks.run_schedule")
def run_schedule() -> None:
    schedule.run_due_tasks()
