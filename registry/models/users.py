from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from knox.models import AbstractAuthToken

from registry.models.base import one_of


class User(AbstractUser):  # type: ignore[django-manager-missing]  # Knox has no type hints
    language = models.CharField(_("language"), max_length=10, blank=True, default="")
    # Set for a request that came with a token, whose scope then limits the user's rights.
    token: "ApiToken | None" = None

    @property
    def display_name(self) -> str:
        return self.get_full_name() or self.username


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
