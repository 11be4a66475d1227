"""Reviews, campaigns, comments, evidence and reminders."""

from registry.models.reviews.attachments import Comment, Evidence, EvidenceContent, SubjectType
from registry.models.reviews.policy import MAX_REVIEW_MONTHS, ReviewPolicy
from registry.models.reviews.reminders import (
    DigestFrequency,
    MailKind,
    MailStatus,
    Milestone,
    ReminderMail,
    ReminderSettings,
)
from registry.models.reviews.reviews import (
    BarrierCheck,
    Campaign,
    CampaignStatus,
    CauseKind,
    Review,
    ReviewCause,
    ReviewStatus,
    Timing,
)

__all__ = [
    "MAX_REVIEW_MONTHS",
    "BarrierCheck",
    "Campaign",
    "CampaignStatus",
    "CauseKind",
    "Comment",
    "DigestFrequency",
    "Evidence",
    "EvidenceContent",
    "MailKind",
    "MailStatus",
    "Milestone",
    "ReminderMail",
    "ReminderSettings",
    "Review",
    "ReviewCause",
    "ReviewPolicy",
    "ReviewStatus",
    "SubjectType",
    "Timing",
]
