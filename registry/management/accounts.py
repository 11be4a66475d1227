"""Finds the user that a command names."""

from django.utils.translation import gettext as _

from registry.models import User
from registry.services.base.errors import Invalid
from solver.errors import suggestion


def get_user_by_name(name: str) -> User:
    users = {account.username: account for account in User.objects.all()}
    if name not in users:
        raise Invalid(_("There is no user '{name}'.").format(name=name) + suggestion(name, users))
    return users[name]
