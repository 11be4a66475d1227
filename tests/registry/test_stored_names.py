"""Names that are stored in a register's rows, and so must outlive any move of the code."""

from registry.services import jobs
from registry.services.jobs import schedule

KINDS_OF_0_2_0 = {
    "backlog",
    "draft",
    "explore",
    "plan",
    "reminders",
    "report",
    "risk_over_time",
    "solve",
    "solve_batch",
    "solve_current",
    "uncertainty",
    "worksheet_import",
}
TASKS_OF_0_2_0 = {
    "decisions.digests.refresh_digests",
    "editor.background.forget_draft_solves",
    "integration.background.call_other_systems",
    "integration.background.watch_feeds",
    "live.clock.keep_time",
    "live.questions.forget_old_answers",
    "monitoring.workers.note_schedule",
    "pruning.sweep.prune_a_little",
    "reviews.background.remind",
    "schedule.recover_jobs",
    "solving.reassess_outdated",
    "worksheets.background.clear_old_drafts",
}


def test_queued_jobs_of_earlier_releases_still_have_their_kinds():
    assert KINDS_OF_0_2_0 - jobs.KINDS.keys() == set()


def test_periodic_tasks_keep_the_names_of_their_last_runs():
    assert {f"registry.services.{name}" for name in TASKS_OF_0_2_0} - schedule.TASKS.keys() == set()
