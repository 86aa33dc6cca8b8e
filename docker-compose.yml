# Each service in a container of its own, on NATS and PostgreSQL. See docs/operations.md.

x-service: &service
  image: millrace
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    MILLRACE_ADMIN_KEY: &admin-key ${MILLRACE_ADMIN_KEY:?Set it to a long random secret}
    MILLRACE_METRICS_KEY: &metrics-key ${MILLRACE_METRICS_KEY:-}
    MILLRACE_NATS: &nats nats://millrace:${NATS_PASSWORD:?Set it to random letters and digits}@nats:4222
    MILLRACE_DATABASE: postgres://millrace:${POSTGRES_PASSWORD:?Set it to random letters and digits}@postgres:5432/millrace
  depends_on:
    postgres: { condition: service_healthy }
    nats: { condition: service_started }

services:
  gateway:
    <<: *service
    build: { context: ., dockerfile: deploy/Dockerfile }
    pull_policy: build
    command: [serve, gateway]
    environment:
      MILLRACE_ADMIN_KEY: *admin-key
      MILLRACE_METRICS_KEY: *metrics-key
      MILLRACE_NATS: *nats
    ports: ['127.0.0.1:8080:8080']

  instances:
    <<: *service
    command: [serve, instances]

  timers:
    <<: *service
    command: [serve, timers]

  signals:
    <<: *service
    command: [serve, signals]

  decisions:
    <<: *service
    command: [serve, decisions]

  batching:
    <<: *service
    command: [serve, batching]

  nats:
    image: nats:2.10-alpine
    restart: unless-stopped
    command: [--jetstream, --store_dir, /data, --user, millrace, --pass, '${NATS_PASSWORD}']
    volumes: [nats:/data]

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    command: [postgres, -c, max_connections=300, -c, shared_buffers=256MB, -c, jit=off]
    environment:
      POSTGRES_USER: millrace
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, millrace]
      interval: 2s
      retries: 30
    volumes: [postgres:/var/lib/postgresql]

volumes:
  nats:
  postgres:
