"""A hazard's next review, as part of the hazard."""

from typing import Any

from rest_framework import serializers

from registry.models.reviews import Review, Timing


class ReviewSummary(serializers.ModelSerializer[Review]):
    approved_revision = serializers.IntegerField(
        source="previous.revision_number", allow_null=True, default=None
    )
    changed_since_approval = serializers.BooleanField()
    acceptance_expired = serializers.BooleanField()
    timing = serializers.ChoiceField(Timing.choices, allow_null=True)

    class Meta:
        model = Review
        fields = (
            "id",
            "status",
            "due_date",
            "timing",
            "approved_revision",
            "changed_since_approval",
            "acceptance_expired",
        )

    def to_representation(self, instance: Review) -> dict[str, Any]:
        return super().to_representation(instance.beside_its_hazard())
