"""A site's rules for reviews."""

from functools import partial

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from registry.models.reviews import MailStatus, ReminderMail, ReviewPolicy
from registry.services.base.permissions import Right, can
from registry.services.reviews import policy
from registry.web.common.access import chosen_site, user_of
from registry.web.common.fields import reason_field
from registry.web.common.form_views import form_page, posted, submit
from registry.web.common.forms import ModelForm


class PolicyForm(ModelForm):
    reason = reason_field(_("Kept in the audit log."))

    class Meta(ModelForm.Meta):
        model = ReviewPolicy
        # The template takes them by position.
        fields = (
            *("intolerable_months", "tolerable_months", "acceptable_months", "unassessed_months"),
            *("failed_tests", "failed_tests_months", "escalate_after_days", "digest_hour"),
            "independent_approval",
        )
        labels = {
            "failed_tests": _("Failed tests of one barrier"),
            "digest_hour": _("Hour of the digest, in the site's time zone"),
            "independent_approval": _(
                "The approver must neither have written the revision nor submitted the review"
            ),
        }
        help_texts = {
            "independent_approval": _(
                "A site where one person alone may approve can switch this off, with a reason. "
                "Each approval that makes use of it is marked."
            )
        }


@form_page
def review_policy(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    site, context = chosen_site(request, Right.CONFIGURE if posted(request) else Right.VIEW)
    rules = ReviewPolicy.of(site)
    form, save = PolicyForm(posted(request), rules), partial(policy.set_policy, user, site)
    if done := submit(request, form, save, request.get_full_path()):
        return done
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
    return render(request, "registry/reviews/policy.html", context)
