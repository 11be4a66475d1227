"""Checks on the times that people and other systems report."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.services.base.errors import Invalid

CLOCK_SKEW = timedelta(minutes=5)
_EARLIEST, _LATEST = datetime(1950, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC)


def check_time(moment: datetime | None, path: str) -> None:
    if moment and (timezone.is_naive(moment) or not _EARLIEST <= moment < _LATEST):
        raise Invalid(_("Must be a time from 1950 to 2199, with its time zone."), path)


def past_time_or_now(moment: datetime | None, path: str) -> datetime:
    """Never later than now: a sender's clock may run a little ahead of ours."""
    check_time(moment, path)
    now = timezone.now()
    if moment and moment > now + CLOCK_SKEW:
        raise Invalid(_("This time is in the future. Record it once it has happened."), path)
    return min(moment or now, now)
