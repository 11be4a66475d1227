from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models.sites import Site

MAX_REVIEW_MONTHS = 60


def _between(minimum: int, maximum: int) -> list[Any]:
    return [MinValueValidator(minimum), MaxValueValidator(maximum)]


_MONTHS = _between(1, MAX_REVIEW_MONTHS)


class ReviewPolicy(models.Model):
    """A site's review rules. A site with the defaults has no row."""

    site = models.OneToOneField(Site, models.PROTECT, related_name="+")
    intolerable_months = models.IntegerField(_("intolerable"), default=12, validators=_MONTHS)
    tolerable_months = models.IntegerField(_("tolerable"), default=36, validators=_MONTHS)
    acceptable_months = models.IntegerField(_("acceptable"), default=60, validators=_MONTHS)
    unassessed_months = models.IntegerField(_("unassessed"), default=12, validators=_MONTHS)
    failed_tests = models.IntegerField(_("failed tests"), default=2, validators=_between(1, 20))
    failed_tests_months = models.IntegerField(_("within months"), default=36, validators=_MONTHS)
    independent_approval = models.BooleanField(_("independent approval"), default=True)
    escalate_after_days = models.IntegerField(
        _("days overdue before escalation"), default=7, validators=_between(1, 365)
    )
    digest_hour = models.IntegerField(_("hour of the mail"), default=7, validators=_between(0, 23))

    def __str__(self) -> str:
        return str(self.site)

    @classmethod
    def of(cls, site: Site) -> "ReviewPolicy":
        return cls.objects.filter(site=site).first() or cls(site=site)

    def months_for(self, risk_class: str) -> int:
        return int(getattr(self, f"{risk_class}_months"))
