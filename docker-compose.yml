# Copy deploy/example.env to .env and fill it in, then `docker compose up --detach --build`.
# docs/administration.md is the manual.

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging: {driver: local}

x-actidote: &actidote
  <<: *service
  build: {context: ., target: actidote}
  init: true
  env_file: .env
  environment:
    ACTIDOTE_PRODUCTION: "1"
    DATABASE_URL: ${DATABASE_URL:-postgres://actidote@postgres:5432/actidote}
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    REDIS_URL: ${REDIS_URL:-redis://redis:6379/0}
  volumes: ["data:/data"]
  stop_grace_period: 30s
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

x-web: &web
  <<: *actidote
  healthcheck:
    test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz?web')"]
    interval: 20s
    timeout: 10s
    start_period: 2m

x-celery: &celery
  <<: *actidote
  healthcheck:
    test: ["CMD-SHELL", "find $$ACTIDOTE_ALIVE_FILE -mmin -1 | grep -q ."]
    interval: 20s
    start_period: 2m

services:
  web:  # Pages and the API.
    <<: *web
    command: gunicorn --config python:actidote.gunicorn_config

  live:  # Sensor Logger's messages, many to a commit.
    <<: *web
    command: python -m actidote.live --host 0.0.0.0 --port 8000

  uploads:  # Whole files, however slow or large, so that they hold up no phone and no page.
    <<: *web
    cpu_shares: 512
    command: gunicorn --config python:actidote.gunicorn_config --workers 1

  worker:  # Days. On a busy machine requests come first: the usual share is 1024.
    <<: *celery
    cpu_shares: 256
    command: >-
      celery -A actidote worker --hostname worker@%h --queues days,upkeep
      --concurrency ${ACTIDOTE_WORKER_PROCESSES:-2} --without-gossip --without-mingle

  reader:  # Uploaded files.
    <<: *celery
    cpu_shares: 128
    command: >-
      celery -A actidote worker --hostname reader@%h --queues files,upkeep
      --concurrency 2 --max-memory-per-child 600000 --without-gossip --without-mingle

  trainer:
    <<: *celery
    cpu_shares: 64
    command: >-
      celery -A actidote worker --hostname trainer@%h --queues training
      --concurrency 1 --max-tasks-per-child 1 --without-gossip --without-mingle

  beat:
    <<: *celery
    command: celery -A actidote beat

  postgres:
    <<: *service
    image: postgres:15
    user: postgres
    # Its log would otherwise quote the statement and the row of each error.
    command: >-
      postgres -c log_min_error_statement=panic -c log_error_verbosity=terse
      -c max_connections=200 -c shared_buffers=256MB -c idle_in_transaction_session_timeout=2min
    environment:
      POSTGRES_USER: actidote
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    shm_size: 256mb
    stop_grace_period: 1m
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--port", "5432", "--username", "actidote"]
      interval: 5s
      start_period: 1m

  redis:  # It keeps nothing: the database knows what is owed.
    <<: *service
    image: redis:7
    user: redis
    command: redis-server --save "" --appendonly no
    healthcheck:
      test: ["CMD", "redis-cli", "-p", "6379", "ping"]
      interval: 5s

  proxy:
    <<: *service
    build: {context: ., target: proxy}
    command: caddy run --config /etc/caddy/Caddyfile --adapter caddyfile
    environment:
      GOGC: "400"  # Some tens of MB more, for less collecting.
      ACTIDOTE_URL: ${ACTIDOTE_URL:?Set it in .env}
    ports: ["80:80", "443:443"]
    volumes: ["certificates:/data"]
    depends_on: [web, live, uploads]
    healthcheck:
      test: ["CMD", "nc", "-z", "127.0.0.1", "443"]
      interval: 20s

volumes:
  data:
  database:
  certificates:
