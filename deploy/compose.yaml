# One machine, with TLS. Copy env.example to .env and fill it in; docs/deployment.md has the steps.
name: riskregister

x-environment: &environment
  DATABASE_URL: postgresql://riskregister_app:${APP_PASSWORD:?fill in .env}@database/riskregister
  CELERY_BROKER_URL: redis://broker:6379/0
  RISKREGISTER_SECRET_KEY: ${RISKREGISTER_SECRET_KEY:?fill in .env}
  RISKREGISTER_SIGNING_KEY: /var/lib/riskregister/signing-key.pem
  RISKREGISTER_SITE_URL: https://${SITE_HOST:?fill in .env}
  RISKREGISTER_TRUSTED_PROXIES: "1"
  RISKREGISTER_METRICS_TOKEN: ${RISKREGISTER_METRICS_TOKEN:-}
  EMAIL_URL: ${EMAIL_URL:-}
  RISKREGISTER_EMAIL_FROM: ${RISKREGISTER_EMAIL_FROM:-}

x-container: &container
  image: riskregister
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-process: &process
  <<: *container
  environment: *environment
  # The first two have no name, so each container gets its own.
  volumes: [/tmp, /var/cache/riskregister, "keys:/var/lib/riskregister:ro"]
  restart: unless-stopped
  stop_grace_period: 60s
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_healthy}

services:
  database:
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: riskregister
      POSTGRES_PASSWORD: ${OWNER_PASSWORD:?fill in .env}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C.UTF-8
    command: [postgres, -c, shared_buffers=512MB, -c, work_mem=32MB]
    shm_size: 256m
    volumes: ["database:/var/lib/postgresql/data"]
    restart: unless-stopped
    healthcheck:
      # Over TCP, because the first start runs a server on the socket alone for a moment.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, riskregister]
      interval: 5s
      retries: 24

  broker:
    image: redis:7.0-bookworm
    command: [redis-server, --save, ""]  # A lost message is sent again.
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  # The only container of ours that holds the owner's password. `signer` makes the signing key if there is none.
  migrate:
    <<: *container
    build: {context: .., dockerfile: deploy/Containerfile}
    environment:
      <<: *environment
      DATABASE_URL: postgresql://riskregister:${OWNER_PASSWORD:?fill in .env}@database/riskregister
      APP_PASSWORD: ${APP_PASSWORD:?fill in .env}
      RISKREGISTER_HOME: /var/lib/riskregister
      RISKREGISTER_SIGNING_KEY: ""
    command:
      - sh
      - -ec
      - |
        riskregister migrate
        printenv APP_PASSWORD | riskregister dbrole riskregister_app --password-stdin
        riskregister signer
    volumes: [/tmp, /var/cache/riskregister, "keys:/var/lib/riskregister"]
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *process
    command: [riskregister, web, --bind, "0.0.0.0:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *process
    command: [riskregister, worker, --queue, default]

  background:
    <<: *process
    command: [riskregister, worker, --queue, background]

  simulation:
    <<: *process
    command: [riskregister, worker, --queue, simulation]
    cpu_shares: 128  # Studies give way to pages and edits.

  scheduler:
    <<: *process
    command: [riskregister, scheduler]

  # Gets a certificate for SITE_HOST by itself, and sets the X-Forwarded headers.
  proxy:
    image: caddy:2
    command: [caddy, reverse-proxy, --from, "${SITE_HOST:?fill in .env}", --to, "web:8000"]
    ports: ["80:80", "443:443"]
    volumes: ["certificates:/data"]
    restart: unless-stopped
    depends_on: [web]

volumes:
  database:
  keys:
  certificates:
