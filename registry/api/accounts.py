"""Users, their roles and their tokens."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import SiteField, text_field
from registry.listing.fields import MomentField
from registry.listing.filters import SiteFilterSet
from registry.lists.users import MembershipSerializer, UserListing, UserSerializer
from registry.models import ApiToken, Membership, Role, Scope
from registry.services.accounts import tokens, users
from registry.services.base import permissions
from registry.services.base.permissions import Right


class _Account(base.Input):
    email = text_field()
    first_name = text_field()
    last_name = text_field()
    is_superuser = serializers.BooleanField(required=False)
    password = serializers.CharField(required=False, write_only=True, trim_whitespace=False)


class NewUser(_Account):
    """Without a password the account works only through tokens."""

    username = serializers.CharField()
    role = serializers.ChoiceField(Role.choices, required=False)
    site = SiteField(required=False, help_text="Of the role.")


class UserChanges(_Account):
    is_active = serializers.BooleanField(required=False)
    language = text_field(" or ".join(dict(settings.LANGUAGES)))


class _Users(base.RegisterView):
    listing_class = UserListing


class UserList(base.ListView, _Users):
    """You, and the users of the sites that you administer."""

    @extend_schema(request=NewUser, responses={201: UserSerializer})
    def post(self, request: Request) -> Response:
        """Add a user, with a first role."""
        data = self.read(NewUser, request.data)
        site, role = data.pop("site", None), data.pop("role", None)
        return self.show(users.create_member(self.actor, site, role, **data), 201)


class UserDetail(base.DetailView, _Users):
    """A user."""

    @extend_schema(summary="Change or deactivate the account", request=UserChanges)
    def patch(self, request: Request, id: int) -> Response:
        user = self.get_object()
        users.update_account(self.actor, user, **self.read(UserChanges, request.data))
        return self.show(self.get_queryset().filter(pk=id).first() or user)


class Me(base.DetailView, _Users):
    """Your own account and roles."""

    def get_object(self) -> Any:
        return get_object_or_404(self.get_queryset(), pk=self.request.user.pk)


class RoleChange(base.Input):
    role = serializers.ChoiceField(Role.choices)


class NewRole(RoleChange):
    user = serializers.CharField(help_text="The username.")
    site = SiteField(required=False)


class RoleFilter(SiteFilterSet):
    user = filters.CharFilter("user__username", lookup_expr="iexact")
    role = filters.ChoiceFilter(choices=Role.choices)


class _Roles(base.RegisterView):
    queryset = Membership.objects.none()
    serializer_class = MembershipSerializer

    def get_queryset(self) -> QuerySet[Membership]:
        return users.visible_roles(self.actor).select_related("user").order_by("id")


class RoleList(base.ListView, _Roles):
    """Your roles, and all roles at the sites that you administer."""

    filterset_class = RoleFilter

    @extend_schema(request=NewRole, responses={201: MembershipSerializer})
    def post(self, request: Request) -> Response:
        """Give a user a role at a site, in place of any that they have there."""
        data = self.read(NewRole, request.data)
        site = permissions.choose_site(self.actor, Right.ADMINISTER, data.get("site"))
        user = users.user_named(data["user"])
        return self.show(users.set_role(self.actor, user, site, data["role"]), 201)


class RoleDetail(base.DetailView, _Roles):
    """A user's role at a site."""

    @extend_schema(summary="Change it", request=RoleChange)
    def patch(self, request: Request, id: int) -> Response:
        old = self.get_object()
        role = self.read(RoleChange, request.data)["role"]
        return self.show(users.set_role(self.actor, old.user, old.site, role))

    @extend_schema(summary="Take it away")
    def delete(self, request: Request, id: int) -> Response:
        old = self.get_object()
        users.set_role(self.actor, old.user, old.site, None)
        return Response(status=204)


class TokenSerializer(serializers.ModelSerializer[ApiToken]):
    user = serializers.CharField(source="user.username")
    created_at = serializers.DateTimeField(source="created")
    expires_at = serializers.DateTimeField(source="expiry", allow_null=True)

    class Meta:
        model = ApiToken
        fields: tuple[str, ...] = (
            *("id", "user", "name", "scope"),
            *("created_at", "expires_at", "last_used_at", "revoked_at"),
        )
        read_only_fields = fields


class MadeTokenSerializer(TokenSerializer):
    secret = serializers.CharField(allow_null=True, help_text="Given only once: null in a replay.")

    class Meta(TokenSerializer.Meta):
        fields = (*TokenSerializer.Meta.fields, "secret")


class NewToken(base.Input):
    name = serializers.CharField()
    user = serializers.CharField(required=False, help_text="The username; yours by default.")
    scope = serializers.ChoiceField(Scope.choices, required=False)
    expires_at = MomentField(required=False, allow_null=True)


class TokenFilter(filters.FilterSet):
    user = filters.CharFilter("user__username", lookup_expr="iexact")


class _Tokens(base.RegisterView):
    queryset = ApiToken.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return tokens.visible_tokens(self.actor)


class TokenList(base.ListView, _Tokens):
    """Your tokens, and those of the accounts that you manage."""

    filterset_class = TokenFilter

    @extend_schema(request=NewToken, responses={201: MadeTokenSerializer})
    def post(self, request: Request) -> Response:
        """Make a token. The answer holds its secret, which is not stored."""
        data = self.read(NewToken, request.data)
        name = data.pop("user", self.actor.username)
        user = users.manageable_users(self.actor).filter(username__iexact=name).first()
        if user is None:
            raise permissions.refusal()
        token, secret = tokens.create_token(self.actor, user, **data)
        made = {**TokenSerializer(token).data, "secret": secret}
        return Response(made, 201, headers={"Cache-Control": "no-store"})


class TokenDetail(base.DetailView, _Tokens):
    """A token, without its secret."""


class TokenRevoke(_Tokens):
    @extend_schema(summary="Revoke a token, for good", request=None)
    def post(self, request: Request, id: int) -> Response:
        token = self.get_object()
        tokens.revoke_token(self.actor, token)
        token.refresh_from_db()
        return self.show(token)
