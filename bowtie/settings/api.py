"""The REST API, its tokens, and the budget of a solve."""

from bowtie.settings.environment import env

EXTRA_API_MIDDLEWARE = [
    "registry.catch_up.CatchUpMiddleware",
]

KNOX_TOKEN_MODEL = "registry.ApiToken"
# Knox's migrations would make a table for its own token model even though it is swapped out.
MIGRATION_MODULES = {"knox": None}
REST_KNOX = {"TOKEN_TTL": None, "AUTH_HEADER_PREFIX": "Bearer", "TOKEN_PREFIX": "bt_"}

# None leaves the solver's own default.
SOLVER_NODES = env.int("BOWTIE_SOLVER_NODES", default=None)
SOLVER_SECONDS = env.float("BOWTIE_SOLVER_SECONDS", default=None)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "registry.api.authentication.BearerAuthentication",
        "registry.api.authentication.BrowserAuthentication",
    ],
    "DEFAULT_THROTTLE_CLASSES": ["registry.api.throttling.RequestRateThrottle"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["registry.api.parsers.JsonParser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "registry.api.parsers.JsonOnlyNegotiation",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "registry.api.paging.Pagination",
    "DEFAULT_SCHEMA_CLASS": "registry.api.schema.SummarySchema",
    "EXCEPTION_HANDLER": "registry.api.errors.handle_exception",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Bow-tie register",
    "DESCRIPTION": "Send `Authorization: Bearer TOKEN`. `manage.py create_token USER` makes one.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "registry.api.schema.add_shared_parts",
    ],
    "ENUM_NAME_OVERRIDES": {
        "ActionPriority": "registry.models.actions.Priority",
        "ActionStatus": "registry.models.actions.ActionStatus",
        "AlarpVerdict": "registry.decisions.alarp.Verdict",
        "StudyKind": "registry.models.studies.StudyKind",
        "IncidentKind": "registry.models.actions.IncidentKind",
        "MeasureStatus": "registry.models.decisions.MeasureStatus",
        "RiskRemovedStatus": "registry.services.decisions.reduction.ReductionStatus",
        "DeliveryStatus": "registry.models.integration.DeliveryStatus",
        "FeedHealth": "registry.models.integration.FeedHealth",
        "MessageStatus": "registry.models.integration.MessageStatus",
        "ReceiptOutcome": ["accepted", "duplicate", "inbox", "ignored"],
        "CampaignStatus": "registry.models.reviews.CampaignStatus",
        "ReviewCauseKind": "registry.models.reviews.CauseKind",
        "ReviewStatus": "registry.models.reviews.ReviewStatus",
        "HazardStatus": "registry.models.HazardStatus",
        "ImpairmentKind": "registry.models.live.ImpairmentKind",
        "ImpairmentVerdict": "registry.models.live.ImpairmentVerdict",
        "ProofTestKind": "registry.models.live.ProofTestKind",
        "JobStatus": "registry.models.JobStatus",
        "PlaceRole": ["prevents", "mitigates", "controls", "input"],
        "Role": "registry.models.Role",
        "RiskClass": "registry.models.RiskClass",
        "SolveStatus": "registry.models.SolveStatus",
    },
}
