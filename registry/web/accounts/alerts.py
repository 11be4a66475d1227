from django.utils.translation import gettext_lazy as _

ACTIONS = {
    "user.access_revoked": _("Signed out everywhere, and tokens revoked"),
    "user.linked": _("Linked to single sign-on"),
    "user.password_removed": _("Password removed"),
    "user.password_reset": _("Password reset by mail"),
    "user.password_reset_requested": _("Password reset asked for"),
    "user.recovery_code_used": _("Recovery code used"),
    "user.recovery_codes_renewed": _("Recovery codes renewed"),
    "user.totp_disabled": _("Two-step sign-in switched off"),
    "user.totp_enabled": _("Two-step sign-in switched on"),
    "user.totp_reset": _("Two-step sign-in reset"),
    "user.unlinked": _("Unlinked from single sign-on"),
}
