from django.urls import path

from registry.web.reviews import attachments, campaigns, checklist, lists, review, settings, work

_SUBJECT = "<slug:subject_type>/<int:pk>/"

pages = [
    path("reviews/", lists.ReviewListView.as_view(), name="reviews"),
    path("reviews/<int:pk>/", review.review, name="review"),
    path("reviews/<int:pk>/checklist/", checklist.checklist, name="review-checklist"),
    path("reviews/campaigns/", campaigns.campaigns, name="campaigns"),
    path("reviews/campaigns/<int:pk>/", campaigns.campaign, name="campaign"),
    path("settings/reviews/", settings.review_policy, name="review-policy"),
    path("my-work/", work.my_work, name="my-work"),
    path("my-work/reminders/", work.reminders, name="reminders"),
    path("calendar/<slug:secret>.ics", work.calendar, name="calendar"),
    path(f"comments/{_SUBJECT}", attachments.add_comment, name="comment-add"),
    path("evidence/<int:pk>/", attachments.evidence, name="evidence"),
    path("evidence/<int:pk>/withdraw/", attachments.withdraw_evidence, name="evidence-withdraw"),
    path(f"evidence/{_SUBJECT}", attachments.add_evidence, name="evidence-add"),
]
hazard = [
    path("reviews/", lists.hazard_reviews, name="hazard-reviews"),
]
