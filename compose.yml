# One server, two workers and Redis. The App's credentials come from .env: see docs/deployment.md.
x-typegate: &typegate
  build: .
  env_file: .env
  restart: unless-stopped
  # Longer than TYPEGATE_DRAIN_SECONDS.
  stop_grace_period: 40s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    redis: { condition: service_healthy }

x-variables: &variables
  REDIS_URL: redis://redis:6379
  HOST: 0.0.0.0
  PORT: "3000"
  TYPEGATE_DATA_DIR: /data

services:
  server:
    <<: *typegate
    command: serve
    environment: *variables
    # For the reverse proxy that ends TLS.
    ports: ["127.0.0.1:3000:3000"]

  worker:
    <<: *typegate
    command: worker
    environment:
      <<: *variables
      WEBHOOK_SECRET: ""
    volumes: ["caches:/data"]
    deploy: { replicas: 2 }

  redis:
    image: redis:7
    # A job is on disk before its webhook is acknowledged, and is never evicted.
    command: redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
    restart: unless-stopped
    volumes: ["queue:/data"]
    healthcheck: { test: [CMD, redis-cli, ping], interval: 5s }

volumes:
  caches:
  queue:
