"""The user's language: kept on the account, and in a cookie for the sign-in page."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import translation
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from registry.models import User
from registry.services.accounts.users import update_user
from registry.web.common.middleware import Handler

_CHOSEN_BEFORE_SIGN_IN = "chosen_language"


@login_not_required
@require_POST
def choose(request: HttpRequest) -> HttpResponse:
    language = request.POST.get("language", "")
    if language not in dict(settings.LANGUAGES):
        raise BadRequest("Unknown language.")
    if isinstance(user := request.user, User):
        update_user(user, user, language=language)
    else:
        request.session[_CHOSEN_BEFORE_SIGN_IN] = language
    back = request.POST.get("next", "")
    safe = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
    response = redirect(back if safe else "web:home")
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        language,
        max_age=settings.LANGUAGE_COOKIE_AGE,
        secure=request.is_secure(),
        httponly=True,
        samesite="Lax",
    )
    return response


def user_language(get_response: Handler) -> Handler:
    """Use the account's language. One chosen on the sign-in page is saved to the account."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if isinstance(user := request.user, User):
            if chosen := request.session.pop(_CHOSEN_BEFORE_SIGN_IN, None):
                user.language = update_user(user, user, language=chosen).language
            if user.language in dict(settings.LANGUAGES):
                translation.activate(user.language)
                request.LANGUAGE_CODE = user.language
        return get_response(request)

    return middleware
