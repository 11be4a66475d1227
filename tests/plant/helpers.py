from rest_framework.test import APIClient

from registry.services.permissions import SYSTEM
from registry.services.tokens import create_token


def bearing(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def api_of(user):
    return bearing(create_token(SYSTEM, user, name="Test")[1])
