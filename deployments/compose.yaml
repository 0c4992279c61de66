# PostgreSQL, a Prefect server and a worker. In a clone, save one of this folder's configurations
# as factorwatch.toml, and from the folder run:
#
#   POSTGRES_PASSWORD=letters-and-digits PREFECT_PASSWORD=other-ones docker compose up
#
# The UI is then at http://127.0.0.1:4200. Sign in with factorwatch:other-ones.
# This file has not been started against a Docker engine.
name: factorwatch

x-auth-string: &auth-string factorwatch:${PREFECT_PASSWORD:?choose a password for Prefect}

x-factorwatch: &factorwatch
  build:
    context: ..
    dockerfile_inline: |
      FROM python:3.11-slim
      COPY pyproject.toml README.md LICENSE /package/
      COPY src /package/src
      COPY flows /package/flows
      COPY tasks /package/tasks
      COPY schemas /package/schemas
      RUN pip install --no-cache-dir "/package[postgres]"
  restart: unless-stopped

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: factorwatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    volumes: ["postgres:/var/lib/postgresql/data"]
    ports: ["127.0.0.1:5432:5432"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, factorwatch]
      interval: 5s
      retries: 20

  # Prefect gets a database of its own, because its reset drops every table that it finds.
  prefect-database:
    image: postgres:17
    command: sh -c "psql --dbname prefect --command 'SELECT 1' || createdb prefect"
    environment:
      PGHOST: postgres
      PGUSER: factorwatch
      PGPASSWORD: ${POSTGRES_PASSWORD}
    depends_on:
      postgres: { condition: service_healthy }

  server:
    <<: *factorwatch
    command: prefect server start --host 0.0.0.0 --analytics-off
    environment:
      PREFECT_SERVER_DATABASE_CONNECTION_URL: postgresql+asyncpg://factorwatch:${POSTGRES_PASSWORD}@postgres/prefect
      PREFECT_SERVER_API_AUTH_STRING: *auth-string
      PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED: events,flow_runs
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
    ports: ["127.0.0.1:4200:4200"]
    depends_on:
      prefect-database: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:4200/api/health').raise_for_status()"]
      interval: 5s
      retries: 60

  worker:
    <<: *factorwatch
    working_dir: /deployments
    volumes: [".:/deployments"]
    # The first worker creates the pool, which the deployments need.
    command: >-
      sh -c "prefect worker start --pool factorwatch --type process --run-once
      && prefect --no-prompt deploy --all
      && exec prefect worker start --pool factorwatch --type process"
    environment:
      PREFECT_API_URL: http://server:4200/api
      PREFECT_API_AUTH_STRING: *auth-string
      DO_NOT_TRACK: "1"
      FACTORWATCH_DATABASE: postgresql://factorwatch:${POSTGRES_PASSWORD}@postgres/factorwatch
      FRED_API_KEY: ${FRED_API_KEY:-}
      ALERT_WEBHOOK: ${ALERT_WEBHOOK:-}
    depends_on:
      server: { condition: service_healthy }

volumes:
  postgres:
