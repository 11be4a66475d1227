import pytest
from aiosmtpd.controller import Controller

from bowtie.settings.sign_in import read_provider
from tests.security.helpers import Mailbox
from tests.security.provider import running_provider
from tests.support.processes import free_port


@pytest.fixture(scope="session")
def provider_server():
    with running_provider() as provider:
        yield provider


@pytest.fixture
def provider(provider_server, settings, db, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    settings.PUBLIC_URL = "http://testserver"
    settings.OIDC = read_provider(provider_server.register(settings.PUBLIC_URL))
    provider_server.changes.clear()
    provider_server.statuses.clear()
    return provider_server


@pytest.fixture
def mailbox(settings, transactional_db):
    """A real mail server. The register writes from a thread, which sees only what is committed."""
    server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=30)
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.SEND_MAIL, settings.EMAIL_HOST, settings.EMAIL_PORT = True, "127.0.0.1", server.port
    settings.DEFAULT_FROM_EMAIL, settings.PUBLIC_URL = "register@plant.test", "http://testserver"
    yield server.handler
    server.stop()
