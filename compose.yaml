# Built on commands that the tests run. This file itself has not been run.
# Its variables go in .env beside it; see docs/deploying.md.

x-reelsite: &reelsite
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://reelsite:${POSTGRES_PASSWORD:?set it in .env}@postgres/reelsite
    CELERY_BROKER_URL: redis://redis/0
    REELSITE_SECRET_KEY: ${REELSITE_SECRET_KEY:?set it in .env}
    REELSITE_ALLOWED_HOSTS: ${REELSITE_ALLOWED_HOSTS:?set it in .env}
    REELSITE_TIME_ZONE: ${REELSITE_TIME_ZONE:?set it in .env}
    # The port is published on loopback alone, so whoever connects is the host's HTTPS proxy.
    FORWARDED_ALLOW_IPS: "*"
  volumes:
    - data:/data
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_started

services:
  migrate:
    <<: *reelsite
    command: reelsite manage migrate
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *reelsite
    command: reelsite web --host 0.0.0.0
    ports:
      - 127.0.0.1:8000:8000

  worker:
    <<: *reelsite
    command: reelsite worker
    # Time to finish the jobs in hand. One that is cut off is handed out again.
    stop_grace_period: 1m

  beat:
    <<: *reelsite
    command: reelsite beat

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: reelsite
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username reelsite
      interval: 5s
      retries: 12

  # Nothing in it needs keeping: the database says which jobs are owed.
  redis:
    image: redis:7
    restart: unless-stopped

volumes:
  data:
  postgres:
