from django.urls import path

from registry.web.integration import inbox, sources, webhooks

_ROUTES = (
    ("", sources.source_list, "integrations"),
    ("sources/new/", sources.new_source, "source-new"),
    ("sources/<int:pk>/", sources.source, "source"),
    ("sources/<int:pk>/edit/", sources.edit_source, "source-edit"),
    ("sources/<int:pk>/profile/", sources.profile, "source-profile"),
    ("sources/<int:pk>/upload/", sources.upload, "source-upload"),
    ("sources/<int:pk>/pull/", sources.pull, "source-pull"),
    ("sources/<int:pk>/replay/", sources.replay, "source-replay"),
    ("inbox/", inbox.inbox, "inbox"),
    ("inbox/<int:pk>/", inbox.item, "inbox-item"),
    ("inbox/<int:pk>/replay/", inbox.replay, "inbox-replay"),
    ("aliases/", inbox.alias_list, "aliases"),
    ("aliases/<int:pk>/remove/", inbox.remove_alias, "alias-remove"),
    ("webhooks/", webhooks.webhook_list, "webhooks"),
    ("webhooks/new/", webhooks.new_webhook, "webhook-new"),
    ("webhooks/<int:pk>/", webhooks.webhook, "webhook"),
    ("webhooks/<int:pk>/edit/", webhooks.edit_webhook, "webhook-edit"),
    ("deliveries/<int:pk>/", webhooks.delivery, "delivery"),
    ("allowed-hosts/", webhooks.host_list, "allowed-hosts"),
    ("allowed-hosts/<int:pk>/remove/", webhooks.remove_host, "allowed-host-remove"),
)
pages = [path(f"integrations/{route}", view, name=name) for route, view, name in _ROUTES]
