"""The product's routes, and two that save the tests from starting Django for a command."""

from django.http import JsonResponse
from django.urls import path

from benchmarks.plant.soundness import stored_faults
from bowtie.urls import *  # noqa: F403
from bowtie.urls import urlpatterns
from registry.services.accounts import tokens, users
from registry.services.base.permissions import SYSTEM


def new_account(request, name):
    user = users.create_user(SYSTEM, username=name, is_superuser=True)
    user.set_password(name)
    user.save()
    return JsonResponse({"token": tokens.create_token(SYSTEM, user, name="Faults")[1]})


def faults(request):
    return JsonResponse(stored_faults())


for view in (new_account, faults):
    view.login_required = False
urlpatterns = [
    path("probe/account/<name>", new_account),
    path("probe/faults", faults),
    *urlpatterns,
]
