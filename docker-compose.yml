# A shared register on PostgreSQL and Celery. See docs/operations/deployment.md.
name: bowtie

x-register: &register
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://bowtie@postgres:5432/bowtie
    # Apart from the URL, so that it needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    BOWTIE_DATA_DIR: /data
    BOWTIE_SECRET_KEY: ${BOWTIE_SECRET_KEY:-}
    BOWTIE_ENCRYPTION_KEY: ${BOWTIE_ENCRYPTION_KEY:-}
    BOWTIE_ALLOWED_HOSTS: ${BOWTIE_ALLOWED_HOSTS:-}
    BOWTIE_TRUSTED_ORIGINS: ${BOWTIE_TRUSTED_ORIGINS:-}
    BOWTIE_BEHIND_TLS_PROXY: ${BOWTIE_BEHIND_TLS_PROXY:-false}
    BOWTIE_HSTS_SECONDS: ${BOWTIE_HSTS_SECONDS:-31536000}
    BOWTIE_SOLVER_NODES: ${BOWTIE_SOLVER_NODES:-}
    BOWTIE_SOLVER_SECONDS: ${BOWTIE_SOLVER_SECONDS:-}
    BOWTIE_WRITE_WAIT_SECONDS: ${BOWTIE_WRITE_WAIT_SECONDS:-}
    BOWTIE_WRITE_STALL_SECONDS: ${BOWTIE_WRITE_STALL_SECONDS:-}
    BOWTIE_READ_WAIT_SECONDS: ${BOWTIE_READ_WAIT_SECONDS:-}
    BOWTIE_TIME_ZONE: ${BOWTIE_TIME_ZONE:-UTC}
    BOWTIE_LOG_LEVEL: ${BOWTIE_LOG_LEVEL:-INFO}
    BOWTIE_LOG_FORMAT: ${BOWTIE_LOG_FORMAT:-}
    BOWTIE_METRICS_TOKEN: ${BOWTIE_METRICS_TOKEN:-}
    BOWTIE_WORKER_SILENCE_SECONDS: ${BOWTIE_WORKER_SILENCE_SECONDS:-}
    BOWTIE_SCHEDULE_SILENCE_SECONDS: ${BOWTIE_SCHEDULE_SILENCE_SECONDS:-}
    BOWTIE_JOB_WAIT_SECONDS: ${BOWTIE_JOB_WAIT_SECONDS:-}
    BOWTIE_KEEP_RESULTS_DAYS: ${BOWTIE_KEEP_RESULTS_DAYS:-}
    BOWTIE_KEEP_JOBS_DAYS: ${BOWTIE_KEEP_JOBS_DAYS:-}
    BOWTIE_KEEP_DELIVERIES_DAYS: ${BOWTIE_KEEP_DELIVERIES_DAYS:-}
    # Their text, since a mounted file may not be readable by the image's user.
    BOWTIE_CA_CERTIFICATES: ${BOWTIE_CA_CERTIFICATES:-}
    BOWTIE_PUBLIC_URL: ${BOWTIE_PUBLIC_URL:-}
    BOWTIE_MAIL_FROM: ${BOWTIE_MAIL_FROM:-}
    EMAIL_URL: ${EMAIL_URL:-}
    BOWTIE_OIDC_ISSUER: ${BOWTIE_OIDC_ISSUER:-}
    BOWTIE_OIDC_CLIENT_ID: ${BOWTIE_OIDC_CLIENT_ID:-}
    BOWTIE_OIDC_CLIENT_SECRET: ${BOWTIE_OIDC_CLIENT_SECRET:-}
    BOWTIE_OIDC_ROLES: ${BOWTIE_OIDC_ROLES:-}
    BOWTIE_OIDC_NAME: ${BOWTIE_OIDC_NAME:-}
    BOWTIE_OIDC_SCOPES: ${BOWTIE_OIDC_SCOPES:-}
    BOWTIE_OIDC_GROUPS_CLAIM: ${BOWTIE_OIDC_GROUPS_CLAIM:-}
    BOWTIE_OIDC_SESSION_HOURS: ${BOWTIE_OIDC_SESSION_HOURS:-}
    BOWTIE_REQUIRE_TOTP: ${BOWTIE_REQUIRE_TOTP:-}
    BOWTIE_TOKEN_MAX_DAYS: ${BOWTIE_TOKEN_MAX_DAYS:-}
    BOWTIE_PROXY_COUNT: ${BOWTIE_PROXY_COUNT:-}
    BOWTIE_SIGN_IN_RATE: ${BOWTIE_SIGN_IN_RATE:-}
    BOWTIE_ACCOUNT_FAILURE_RATE: ${BOWTIE_ACCOUNT_FAILURE_RATE:-}
    BOWTIE_ADDRESS_FAILURE_RATE: ${BOWTIE_ADDRESS_FAILURE_RATE:-}
    BOWTIE_API_RATE: ${BOWTIE_API_RATE:-}
    BOWTIE_WRONG_TOKEN_RATE: ${BOWTIE_WRONG_TOKEN_RATE:-}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}
  volumes:
    - data:/data
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-health: &health
  interval: 15s
  timeout: 10s
  retries: 4
  start_period: 30s

services:
  migrate:
    <<: *register
    command: [python, manage.py, upgrade]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *register
    command: [gunicorn, "--config=python:bowtie.gunicorn", "--bind=0.0.0.0:8000"]
    stop_grace_period: 35s
    ports:
      - ${BOWTIE_PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      <<: *health
      test:
        - CMD
        - python
        - -c
        - |
          from http.client import HTTPConnection
          web = HTTPConnection("127.0.0.1:8000")
          web.request("GET", "/healthz")
          assert web.getresponse().status == 200

  worker: &worker
    <<: *register
    command:
      - celery
      - --app=bowtie
      - worker
      - --concurrency=${BOWTIE_WORKERS:-2}
      - --without-mingle
      - --without-gossip
    stop_grace_period: 1m
    healthcheck: &ping
      <<: *health
      interval: 1m
      timeout: 30s
      start_period: 3m
      test:
        - CMD-SHELL
        - celery --app=bowtie inspect ping --timeout=5 --destination="celery@$$(hostname)"

  # Kept free for impairments and the schedule. See docs/operations/jobs.md.
  urgent:
    <<: *worker
    command:
      - celery
      - --app=bowtie
      - worker
      - --queues=urgent
      - --hostname=urgent@%h
      - --concurrency=1
      - --without-mingle
      - --without-gossip
    healthcheck:
      <<: *ping
      test:
        - CMD-SHELL
        - celery --app=bowtie inspect ping --timeout=5 --destination="urgent@$$(hostname)"

  beat:
    <<: *register
    command: [celery, --app=bowtie, beat]
    healthcheck:
      <<: *health
      test: [CMD-SHELL, "find /data/last-beat -mmin -1 | grep -q ."]

  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: bowtie
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *health
      interval: 5s
      # Over TCP: while it initialises, a temporary server answers on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=bowtie]

  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    # No volume: jobs are rows in PostgreSQL, and beat sends again what Redis loses.
    command: [redis-server, --save, ""]
    healthcheck:
      <<: *health
      interval: 5s
      test: [CMD, redis-cli, -e, -u, "redis://127.0.0.1:6379/0", ping]

volumes:
  data:
  postgres:
