"""Calls each server as the register does, and prints what came of it."""

import json
import ssl

import django


def main():
    django.setup()
    import certifi
    from django.conf import settings
    from django.core import mail
    from django.db import connection

    from registry.services.integration import outbound
    from registry.services.jobs import broker
    from registry.services.monitoring import readiness
    from registry.web.accounts.provider import SocialAccountAdapter

    url = settings.OIDC.issuer
    outbound.allowances = lambda: [("127.0.0.1", int(url.rpartition(":")[2]))]
    clients = {
        "pulls and webhooks": lambda: outbound.call("GET", url, headers={}, seconds=30),
        "single sign-on": lambda: SocialAccountAdapter().get_requests_session().get(url),
        "mail": lambda: mail.get_connection().open(),
        "celery": broker.backlog,
        "readiness": readiness.broker,
        "postgresql": connection.ensure_connection,
    }
    outcomes = {}
    for name, client in clients.items():
        try:
            client()
            outcomes[name] = "ok"
        except Exception as error:
            outcomes[name] = broker.describe(error) if name == "celery" else str(error)
    public = ssl.create_default_context(cafile=certifi.where()).get_ca_certs(True)
    trusted = ssl.create_default_context().get_ca_certs(True)
    print(json.dumps([outcomes, set(public) < set(trusted)]))


if __name__ == "__main__":
    main()
