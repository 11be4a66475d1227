"""Days and times on a site's own calendar."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.db.models import Q
from django.utils import timezone

from registry.models.sites import Site


def local_time(site: Site, moment: datetime | None = None) -> datetime:
    return (moment or timezone.now()).astimezone(ZoneInfo(site.time_zone))


def today_at(site: Site) -> date:
    return local_time(site).date()


def day_start(site: Site, day: date) -> datetime:
    return datetime.combine(day, time.min, ZoneInfo(site.time_zone))


def day_end(site: Site, day: date) -> datetime:
    # Where clocks go back at midnight the last hour comes twice. `fold` takes the second.
    return datetime.combine(day, time.max.replace(fold=1), ZoneInfo(site.time_zone))


def by_site_day(lookup: str, days_ahead: int = 0) -> Q:
    """Compares a date of rows that have a `site` with that site's today, as in `due_date__lt`."""
    now, found = timezone.now(), Q(pk__in=[])
    for zone in set(Site.objects.values_list("time_zone", flat=True)):
        day = now.astimezone(ZoneInfo(zone)).date() + timedelta(days=days_ahead)
        found |= Q(site__time_zone=zone, **{lookup: day})
    return found
