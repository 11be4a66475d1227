from django.urls import URLPattern, path

from registry.api.base import RegisterView
from registry.api.reviews import attachments, campaigns, changes, reviews, work

_ROUTES: tuple[tuple[str, type[RegisterView], str], ...] = (
    ("reviews/", reviews.ReviewList, "reviews"),
    ("reviews/<int:id>/", reviews.ReviewDetail, "review"),
    ("reviews/<int:id>/changes/", changes.ReviewChanges, "review-changes"),
    ("reviews/<int:id>/checklist/", reviews.ReviewChecklist, "review-checklist"),
    ("reviews/<int:id>/result/", reviews.ReviewResult, "review-result"),
    *((f"reviews/<int:id>/{s}/", view, f"review-{s}") for s, view in reviews.STEPS.items()),
    ("review-policies/<api_code:site>/", campaigns.ReviewPolicyDetail, "review-policy"),
    ("campaigns/", campaigns.CampaignList, "campaigns"),
    ("campaigns/<int:id>/", campaigns.CampaignDetail, "campaign"),
    ("campaigns/<int:id>/cancel/", campaigns.CampaignCancel, "campaign-cancel"),
    ("comments/", attachments.CommentList, "comments"),
    ("evidence/", attachments.EvidenceList, "evidence"),
    ("evidence/<int:id>/", attachments.EvidenceDetail, "evidence-item"),
    ("evidence/<int:id>/file/", attachments.EvidenceDownload, "evidence-file"),
    ("evidence/<int:id>/withdraw/", attachments.EvidenceWithdraw, "evidence-withdraw"),
    ("my-work/", work.MyWork, "my-work"),
    ("reminders/", work.Reminders, "reminders"),
    ("calendar-feed/", work.CalendarFeed, "calendar-feed"),
)
urlpatterns: list[URLPattern] = [
    path(route, view.as_view(), name=name) for route, view, name in _ROUTES
]
