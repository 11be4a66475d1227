"""The REST API, its tokens, and the limits of jobs."""

from bowtie.settings.environment import env

EXTRA_API_MIDDLEWARE = ["registry.request_ids.request_id_middleware"]

KNOX_TOKEN_MODEL = "registry.ApiToken"
# Knox's migrations would make a table for its own token model even though it is swapped out.
MIGRATION_MODULES = {"knox": None}
REST_KNOX = {"TOKEN_TTL": None, "AUTH_HEADER_PREFIX": "Bearer", "TOKEN_PREFIX": "bt_"}

# None leaves the solver's own default.
SOLVER_NODES = env.int("BOWTIE_SOLVER_NODES", default=None)
SOLVER_SECONDS = env.float("BOWTIE_SOLVER_SECONDS", default=None)
JOB_LEASE_SECONDS = 15
JOB_MAX_ATTEMPTS = 3
