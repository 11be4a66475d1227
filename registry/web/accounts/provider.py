"""The OpenID Connect client: allauth's, with some checks added."""

import logging
import re
import secrets
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, cast

import requests
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.http import HttpRequest
from django.urls import reverse
from requests.adapters import HTTPAdapter

from bowtie.settings.sign_in import OidcProvider, is_secure_url
from registry.services.accounts.single_sign_on import Identity

logger = logging.getLogger(__name__)

Claims = dict[str, Any]


class Unreachable(Exception):
    """Its text, like that of `Unusable`, is logged, so it must not quote a whole response."""


class Unusable(Exception):
    pass


class _SystemTrust(HTTPAdapter):
    """Also trusts the system's authorities, or those in SSL_CERT_FILE."""

    def init_poolmanager(self, *args: Any, **options: Any) -> None:
        super().init_poolmanager(*args, **options, ssl_context=ssl.create_default_context())


class SocialAccountAdapter(DefaultSocialAccountAdapter):
    def get_requests_session(self) -> requests.Session:
        session: requests.Session = super().get_requests_session()
        if _settings().issuer.startswith("https:"):
            session.mount("https://", _SystemTrust())
        session.hooks["response"].append(_raise_if_down)
        return session


def _raise_if_down(response: requests.Response, **options: Any) -> None:
    if response.status_code >= 500:
        raise Unreachable(f"{response.url} answered {response.status_code}")


def _settings() -> OidcProvider:
    return cast(OidcProvider, settings.OIDC)


class _Client(OpenIDConnectOAuth2Adapter):
    def get_provider(self) -> OpenIDConnectProvider:
        oidc = _settings()
        options = {
            "server_url": oidc.issuer,
            "oauth_pkce_enabled": True,
            "scope": oidc.scopes,
        }
        app = SocialApp(
            provider="openid_connect",
            client_id=oidc.client_id,
            secret=oidc.client_secret,
            settings=options,
        )
        return _Provider(self.request, app)

    def get_callback_url(self, request: HttpRequest, app: SocialApp) -> str:
        path = reverse("sso_callback")
        return (
            settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
        )

    @cached_property
    def openid_config(self) -> Claims:
        config: Claims = super().openid_config
        if config["issuer"].rstrip("/") != _settings().issuer:
            raise Unusable(f"it calls itself {config['issuer']!r}; check BOWTIE_OIDC_ISSUER")
        for name in ("authorization_endpoint", "token_endpoint", "userinfo_endpoint"):
            if config.get(name) and not is_secure_url(config[name]):
                raise Unusable(f"its {name} is not an https address")
        # The standard's default, where allauth's is to post the secret.
        return {"token_endpoint_auth_methods_supported": ["client_secret_basic"]} | config

    def claims(self, verifier: str) -> tuple[Claims, Claims]:
        """The ID token's claims, checked for issuer, audience and time, and the user info."""
        app = self.get_provider().app
        client = self.get_client(self.request, app)
        answer = self.get_access_token_data(self.request, app, client, verifier)
        token = self._decode_id_token(app, answer["id_token"])
        try:
            return token, self._user_info(answer["access_token"])
        except (Unreachable, Unusable) as fault:
            # The groups may be in the info that did not come, so this is not "no groups".
            if _groups_claim(token) is None:
                lack = f"the ID token has no {_settings().groups_claim} claim"
                raise type(fault)(f"{lack}, and there is no user info: {fault}") from None
            logger.info("The ID token is used alone, since there is no user info: %s", fault)
            return token, token

    def _user_info(self, access_token: str) -> Claims:
        if not self.openid_config.get("userinfo_endpoint"):
            raise Unusable("it has no userinfo_endpoint")
        with _translate_errors():
            return cast(Claims, self._fetch_user_info(access_token))


class _Provider(OpenIDConnectProvider):
    def get_oauth2_adapter(self, request: HttpRequest) -> _Client:
        return _Client(request, self.id)


def _client(request: HttpRequest) -> _Client:
    return _Client(request, _Provider.id)


@contextmanager
def _translate_errors() -> Iterator[None]:
    try:
        yield
    except (requests.ConnectionError, requests.Timeout) as error:
        raise Unreachable(_refused_certificate(error) or str(error)) from None
    except OAuth2Error as error:
        # The rest of an answer may quote the code or the secret.
        named = re.search(r'"error"\s*:\s*"(\w{1,40})"', str(error))
        cause = named[1] if named else error.__cause__ or "no token was given"
        raise Unusable(f"the exchange of the code failed: {cause}") from None
    except requests.HTTPError as error:
        raise Unusable(str(error)) from None
    except (requests.RequestException, AttributeError, KeyError, TypeError, ValueError) as error:
        lacking = f": it lacks {error}" if isinstance(error, KeyError) else ""
        raise Unusable(f"an answer is not OpenID Connect's{lacking}") from None


def _refused_certificate(error: requests.RequestException) -> str:
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    if not isinstance(cause, ssl.SSLCertVerificationError):
        return ""
    return (
        f"the certificate of {getattr(error.request, 'url', 'the provider')} was refused: "
        f"{cause.verify_message.rstrip('.')}. SSL_CERT_FILE can name a private authority"
    )


def begin(request: HttpRequest, next_url: str | None, data: Claims) -> str:
    """The address to send the browser to. `data` comes back in the state."""
    auth_params = {"nonce": secrets.token_urlsafe(24)}
    data = data | auth_params
    if "confirming" in data:
        auth_params |= {"prompt": "login", "max_age": "0"}
    with _translate_errors():
        provider = _client(request).get_provider()
        sent = provider.redirect(request, "login", next_url, data, auth_params=auth_params)
    return str(sent.url)


def take_state(request: HttpRequest) -> Claims:
    """What `begin` kept in this session, once. Raises PermissionDenied if there is none."""
    provider = _client(request).get_provider()
    return dict(provider.unstash_redirect_state(request, request.GET.get("state", "")))


def finish(request: HttpRequest, state: Claims) -> Identity:
    with _translate_errors():
        token, info = _client(request).claims(state["pkce_code_verifier"])
        if token.get("nonce") != state["data"]["nonce"]:
            raise Unusable("the ID token was made for another sign-in")
        if info["sub"] != token["sub"]:
            raise Unusable("the user's info and the ID token are about different people")
        return identity_from_claims(_merge_claims(token, info))


def _merge_claims(token: Claims, info: Claims) -> Claims:
    """The ID token's claims win. The user info fills in those that are missing or null."""
    claims = info | {name: value for name, value in token.items() if value is not None}
    if _groups_claim(token) is None and (groups := _groups_claim(info)) is not None:
        claims[_settings().groups_claim] = groups
    return claims


def identity_from_claims(claims: Claims) -> Identity:
    def text(name: str, max_length: int) -> str:
        value = claims.get(name)
        whole = value if isinstance(value, str) else ""
        return "".join(filter(str.isprintable, " ".join(whole.split())))[:max_length].strip()

    subject = text("sub", 255)
    if not subject or subject != claims["sub"]:
        raise Unusable("its sub claim is not a text of up to 255 printable characters")
    first, _, last = text("name", 150).partition(" ")
    profile = {"first_name": text("given_name", 150), "last_name": text("family_name", 150)}
    if not any(profile.values()):
        profile = {"first_name": first, "last_name": last}
    with suppress(ValidationError):
        validate_email(email := text("email", 254))
        if str(claims.get("email_verified")).lower() != "false":
            profile["email"] = email
    moment = claims.get("auth_time")
    username = text("preferred_username", 150) or text("upn", 150)
    return Identity(
        subject=subject,
        username=username or profile.get("email") or subject,
        groups=_groups_in(claims),
        profile={name: value for name, value in profile.items() if value},
        authenticated_at=moment if isinstance(moment, int | float) else None,
    )


def _groups_claim(claims: Claims) -> Any:
    name, found = _settings().groups_claim, cast(Any, claims)
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, dict) else None
    return found


def _groups_in(claims: Claims) -> frozenset[str]:
    """A claim that cannot be read is a fault, and must not be taken for "no groups"."""
    name = _settings().groups_claim
    if name not in claims and name in claims.get("_claim_names", ()):
        raise Unusable(f"the user has too many groups for its {name} claim; send only ours")
    if (found := _groups_claim(claims)) is None:
        # Most providers leave the claim out for a user who has no group.
        logger.warning("Neither the ID token nor the user info has a %s claim.", name)
    groups = [found] if isinstance(found, str) else found or []
    if not isinstance(groups, list) or not all(isinstance(g, str | int) for g in groups):
        raise Unusable(f"its {name} claim is not a list of names")
    return frozenset(map(str, groups))
