"""A site's rules for reviews."""

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from registry.models.reviews import MAX_REVIEW_MONTHS, MailStatus, ReminderMail, ReviewPolicy
from registry.services.base.permissions import Right, can
from registry.services.reviews import policy
from registry.web.common.access import user_of
from registry.web.common.forms import ChangeForm, form_page, posted, submit
from registry.web.settings.sites import chosen_site


def _months(label: object) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=1, max_value=MAX_REVIEW_MONTHS)  # type: ignore[arg-type]


class PolicyForm(ChangeForm):
    intolerable_months = _months(_("Intolerable"))
    tolerable_months = _months(_("Tolerable"))
    acceptable_months = _months(_("Acceptable"))
    unassessed_months = _months(_("Unassessed"))
    failed_tests = forms.IntegerField(label=_("Failed tests of one barrier"))
    failed_tests_months = _months(_("Within months"))
    escalate_after_days = forms.IntegerField(label=_("Days overdue before escalation"))
    digest_hour = forms.IntegerField(label=_("Hour of the digest, in the site's time zone"))
    independent_approval = forms.BooleanField(
        label=_("The approver must neither have written the revision nor submitted the review"),
        required=False,
        help_text=_(
            "A site where one person alone may approve can switch this off, with a reason. "
            "Each approval that makes use of it is marked."
        ),
    )
    reason = forms.CharField(
        label=_("Reason for the change"),
        help_text=_("Kept in the audit log."),
        required=False,
        max_length=2000,
    )


@form_page
def review_policy(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    site, context = chosen_site(request, Right.CONFIGURE if posted(request) else Right.VIEW)
    rules = ReviewPolicy.of(site)
    form = PolicyForm(posted(request), rules)

    def save() -> str:
        policy.set_policy(user, site, **form.changes())
        return request.get_full_path()

    may_change = can(user, Right.CONFIGURE, site)
    troubled = ReminderMail.objects.filter(site=site).exclude(error="")
    troubled = troubled.order_by("-kind", "-id")  # or digests would crowd out an escalation
    context |= {
        "form": form,
        "may_change": may_change,
        "exception_lapsed": not rules.independent_approval and not policy.has_one_approver(site),
        "mail_is_set_up": settings.SEND_MAIL,
        "unsent": troubled.exclude(status=MailStatus.SENT).select_related("user")[:10],
    }
    return submit(request, form, save) or render(request, "registry/reviews/policy.html", context)
