from rest_framework.test import APIClient

from registry.services.accounts.tokens import create_token
from registry.services.base.permissions import SYSTEM


def bearing(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def api_of(user):
    return bearing(create_token(SYSTEM, user, name="Test")[1])
