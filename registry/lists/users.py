"""Users, with their roles."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.models import Membership, User
from registry.services.accounts import users


class MembershipSerializer(serializers.ModelSerializer[Membership]):
    user = serializers.CharField(source="user.username")
    site = code_of()

    class Meta:
        model = Membership
        fields = ("id", "user", "site", "role", "from_group")
        read_only_fields = fields


class UserSerializer(serializers.ModelSerializer[User]):
    email = serializers.CharField(read_only=True, help_text="Empty if there is none.")
    roles = MembershipSerializer(source="memberships", many=True)
    uses_sso = serializers.BooleanField(help_text="Linked to the single sign-on provider.")
    has_totp = serializers.BooleanField(help_text="Signs in with a second factor.")

    class Meta:
        model = User
        fields = (
            *("id", "username", *users.USER_FIELDS, "last_login", "roles"),
            *("uses_sso", "has_totp"),
        )
        read_only_fields = fields


class UserFilter(filters.FilterSet):
    username = filters.CharFilter(lookup_expr="iexact")
    is_active = filters.BooleanFilter()


class UserListing(Listing):
    name = "users"
    queryset = User.objects.none()
    serializer_class = UserSerializer
    filterset_class = UserFilter

    def get_queryset(self) -> Any:
        return users.visible_users(self.actor)
