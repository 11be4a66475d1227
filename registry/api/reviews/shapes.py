"""The field that names a reviewer."""

from django.utils.translation import gettext as _
from rest_framework import serializers

from registry.api.fields import OwnerField


class ReviewerField(OwnerField):
    def run_validation(self, data: object = serializers.empty) -> object:
        try:
            return super().run_validation(data)
        except serializers.ValidationError:
            if data is serializers.empty:
                raise
            message = _("The reviewer must be an active engineer or safety manager at the site.")
            raise serializers.ValidationError(message) from None
