from django.urls import path

from registry.api.integration import changes, inbox, sources, webhooks

_ROUTES = (
    ("sources/", sources.SourceList, "sources"),
    ("sources/<api_code:code>/", sources.SourceDetail, "source"),
    ("sources/<api_code:code>/records/", sources.SourceRecords, "source-records"),
    ("sources/<api_code:code>/profile/", sources.SourceProfile, "source-profile"),
    ("sources/<api_code:code>/pull/", sources.SourcePull, "source-pull"),
    ("sources/<api_code:code>/replay/", sources.SourceReplay, "source-replay"),
    ("mapping-profiles/", sources.BuiltInProfiles, "mapping-profiles"),
    ("messages/", inbox.MessageList, "messages"),
    ("messages/<int:id>/", inbox.MessageDetail, "message"),
    ("messages/<int:id>/map/", inbox.MessageMap, "message-map"),
    ("messages/<int:id>/replay/", inbox.MessageReplay, "message-replay"),
    ("messages/<int:id>/dismiss/", inbox.MessageDismiss, "message-dismiss"),
    ("aliases/", inbox.AliasList, "aliases"),
    ("aliases/<int:id>/", inbox.AliasDetail, "alias"),
    ("webhooks/", webhooks.WebhookList, "webhooks"),
    ("webhooks/<int:id>/", webhooks.WebhookDetail, "webhook"),
    ("webhooks/<int:id>/rotate-secret/", webhooks.WebhookRotate, "webhook-rotate-secret"),
    ("webhooks/<int:id>/test/", webhooks.WebhookTest, "webhook-test"),
    ("webhooks/<int:id>/replay/", webhooks.WebhookReplay, "webhook-replay"),
    ("deliveries/", webhooks.DeliveryList, "deliveries"),
    ("deliveries/<int:id>/", webhooks.DeliveryDetail, "delivery"),
    ("deliveries/<int:id>/replay/", webhooks.DeliveryReplay, "delivery-replay"),
    ("allowed-hosts/", webhooks.AllowedHostList, "allowed-hosts"),
    ("allowed-hosts/<int:id>/", webhooks.AllowedHostDetail, "allowed-host"),
    ("changes/", changes.ChangeFeed, "changes"),
)
urlpatterns = [path(route, view.as_view(), name=name) for route, view, name in _ROUTES]
