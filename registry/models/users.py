from datetime import timedelta
from enum import IntEnum
from functools import cached_property

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _
from knox.models import AbstractAuthToken

from registry.models.base import one_of


class Proof(IntEnum):
    """How recently a browser's user confirmed their identity, by more than the session cookie."""

    OLD = 0
    RECENT = 1
    GIVEN_NOW = 2


class User(AbstractUser):  # type: ignore[django-manager-missing]  # Knox has no type hints
    language = models.CharField(_("language"), max_length=10, blank=True, default="")
    # Who this is at the single sign-on provider. A subject is unique only for its issuer.
    sso_issuer = models.CharField(max_length=255, blank=True, default="", db_default="")
    sso_subject = models.CharField(max_length=255, blank=True, default="", db_default="")
    # Incremented to end every session of the user.
    session_epoch = models.PositiveIntegerField(default=0, db_default=0)
    # Set for a request that came with a token, whose scope then limits the user's rights.
    token: "ApiToken | None" = None
    # Set for a write that came with a browser's session.
    proof: Proof | None = None

    class Meta(AbstractUser.Meta):
        constraints = (
            models.UniqueConstraint(
                fields=["sso_issuer", "sso_subject"],
                condition=~models.Q(sso_subject=""),
                name="one_user_per_subject",
            ),
        )

    @property
    def display_name(self) -> str:
        return self.get_full_name() or self.username

    @property
    def uses_sso(self) -> bool:
        return bool(self.sso_subject)

    @cached_property
    def has_totp(self) -> bool:
        return User.objects.filter(pk=self.pk, authenticator__type="totp").exists()

    def get_session_auth_hash(self) -> str:
        usual = super().get_session_auth_hash()
        if not self.session_epoch:
            return usual
        return salted_hmac(f"epoch {self.session_epoch}", usual, algorithm="sha256").hexdigest()


class Role(models.TextChoices):
    VIEWER = "viewer", _("Viewer")
    ENGINEER = "engineer", _("Engineer")
    SAFETY_MANAGER = "safety_manager", _("Safety manager")
    INTEGRATION = "integration", _("Integration")
    ADMINISTRATOR = "administrator", _("Administrator")


class Membership(models.Model):
    """A user's one role at a site."""

    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    site = models.ForeignKey("Site", models.PROTECT, related_name="memberships")
    role = models.CharField(_("role"), max_length=20, choices=Role)
    # Given by a group at the single sign-on provider, and lost with it.
    from_group = models.BooleanField(default=False, db_default=False)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["user", "site"], name="one_role_per_site"),
            one_of("role", Role, "known_role"),
        )

    def __str__(self) -> str:
        return f"{self.user}: {self.role}"


class Scope(models.TextChoices):
    READ = "read", _("Read only")
    STATUS = "status", _("Read, and report equipment status")
    FULL = "full", _("All that the user may do")


class ApiToken(AbstractAuthToken):
    """Only the token's hash is stored. `id` names it in routes and in the audit log."""

    id = models.BigAutoField(primary_key=True)
    digest = models.CharField(max_length=128, unique=True)
    name = models.CharField(_("name"), max_length=100)
    scope = models.CharField(_("scope"), max_length=20, choices=Scope, default=Scope.FULL)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name

    @property
    def is_usable(self) -> bool:
        return self.revoked_at is None and (self.expiry is None or self.expiry > timezone.now())

    @property
    def expires_soon(self) -> bool:
        return self.expiry is not None and self.expiry < timezone.now() + timedelta(days=14)
