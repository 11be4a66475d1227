"""Connects the topics to the layers below them. It is imported once, when Django starts."""

from importlib import import_module

from django.contrib.auth.signals import user_logged_in

from registry.services.base import hooks
from registry.services.integration import events
from registry.services.reviews import due_dates, failed_tests, reminders
from registry.web.accounts import proofs

# Importing these registers their job kinds and periodic tasks.
JOB_MODULES = (
    "core.solve_handlers",
    "core.uncertainty",
    "editor.background",
    "explore.calculations",
    "live.background",
    "integration.background",
    "reviews.background",
    "decisions.background",
    "reports.background",
    "worksheets.background",
    "monitoring.workers",
    "pruning.sweep",
)


def connect() -> None:
    for module in JOB_MODULES:
        import_module(f"registry.services.{module}")
    hooks.audit_recorded.connect(events.announce)
    hooks.hazards_assessed.connect(due_dates.update_due_dates)
    hooks.proof_test_changed.connect(failed_tests.check_repeated_failures)
    hooks.incident_recorded.connect(due_dates.incident_happened)
    hooks.incident_withdrawn.connect(due_dates.incident_withdrawn)
    hooks.access_revoked.connect(reminders.revoke_calendar)
    user_logged_in.connect(proofs.record_sign_in)
