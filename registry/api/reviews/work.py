"""The caller's own work, digest and calendar feed."""

from typing import Any, cast

from django.conf import settings
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.lists.reviews import timing_field
from registry.models import User
from registry.models.reviews import DigestFrequency
from registry.services.reviews import reminders
from registry.services.reviews.work import WorkKind, load_items, work_summaries


class WorkItemSerializer(serializers.Serializer[Any]):
    task = serializers.ChoiceField(WorkKind.choices)
    type = serializers.CharField(source="kind", help_text="`review` or `action`.")
    id = serializers.IntegerField(source="row.pk")
    site = serializers.CharField(source="row.site.code")
    hazard = serializers.CharField(allow_null=True)
    title = serializers.CharField()
    status = serializers.CharField(source="row.status")
    responsible = serializers.CharField(allow_null=True)
    due_date = serializers.DateField(allow_null=True)
    timing = timing_field()


class _CurrentUserView(base.RegisterView):
    filter_backends = ()

    @property
    def user(self) -> User:
        return cast(User, self.request.user)


class MyWork(_CurrentUserView, base.ListView):
    """The reviews and actions that wait for you, by due date."""

    serializer_class = WorkItemSerializer

    def get_queryset(self) -> Any:
        return work_summaries(self.user)

    def paginate_queryset(self, queryset: Any) -> Any:
        return load_items(super().paginate_queryset(queryset) or [])


class ReminderChoices(base.Input):
    digest = serializers.ChoiceField(DigestFrequency.choices)


class ReminderState(ReminderChoices):
    calendar_created_at = serializers.DateTimeField(allow_null=True)
    mail_is_set_up = serializers.SerializerMethodField()

    def get_mail_is_set_up(self, row: object) -> bool:
        return bool(settings.SEND_MAIL)


class Reminders(_CurrentUserView):
    """Your choices for reminders."""

    serializer_class = ReminderState

    def get(self, request: Request) -> Response:
        return self.show(reminders.settings_of(self.user))

    @extend_schema(summary="Change them", request=ReminderChoices)
    def patch(self, request: Request) -> Response:
        data = self.read(ReminderChoices, request.data)
        return self.show(reminders.set_digest(self.user, data["digest"]))


class CalendarFeedAddress(serializers.Serializer[Any]):
    secret = serializers.CharField(allow_null=True, help_text="The feed's address, shown once.")


class CalendarFeed(_CurrentUserView):
    serializer_class = CalendarFeedAddress

    @extend_schema(request=None, responses={201: CalendarFeedAddress})
    def post(self, request: Request) -> Response:
        """Make an address for your iCalendar feed. An earlier one stops working."""
        path = reverse("web:calendar", args=[reminders.create_calendar_secret(self.user)])
        headers = {"Cache-Control": "no-store"}
        return self.show({"secret": request.build_absolute_uri(path)}, 201, headers)

    def delete(self, request: Request) -> Response:
        """Revoke your feed's address."""
        reminders.revoke_calendar(self.user)
        return Response(status=204)
