# THIS FILE HAS NOT BEEN RUN: the project's CI has no container engine. The same arrangement is tested as
# separate local processes, in tests/flows/service/test_deployed.py.
#
#   export POSTGRES_PASSWORD=... S3_SECRET_KEY=... LONGCURVE_PUBLISHER="Your name"   # letters and digits in both secrets
#   docker compose up --build --detach
#   docker compose exec web longcurve user add NAME --role supervisor
#
# Ports are open to this machine only. Put a proxy with TLS in front of the web service, and let it set
# X-Forwarded-For. If the log then says that some address forwards sign-ins, export it as FORWARDED_ALLOW_IPS.
name: longcurve

x-s3-keys: &s3-keys
  AWS_ACCESS_KEY_ID: longcurve
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:?choose a secret key for S3}

x-image: &image
  build: { context: ../.., dockerfile: infra/deploy/Dockerfile }
  init: true
  restart: unless-stopped
  stop_grace_period: 20s

x-settings: &settings
  <<: *s3-keys
  AWS_ENDPOINT_URL: http://s3:8333
  AWS_DEFAULT_REGION: us-east-1
  LONGCURVE_DATABASE_URL: postgresql://longcurve:${POSTGRES_PASSWORD:?choose a password for PostgreSQL}@postgres/longcurve
  LONGCURVE_STORAGE_URL: s3://longcurve
  LONGCURVE_PUBLISHER: ${LONGCURVE_PUBLISHER:-}
  LONGCURVE_PUBLIC_URL: ${LONGCURVE_PUBLIC_URL:-}
  LONGCURVE_SCHEDULED_SERIES: ${LONGCURVE_SCHEDULED_SERIES:-}

x-store: &store
  postgres: { condition: service_healthy }
  bucket: { condition: service_completed_successfully }

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: longcurve
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, longcurve]
      interval: 2s
      retries: 30

  s3:
    image: chrislusf/seaweedfs:4.48
    restart: unless-stopped
    # The image turns preallocation on, which takes each volume's full size from the disk at once.
    command: >-
      server -dir=/data -s3 -master.telemetry=false
      -master.volumePreallocate=false -master.volumeSizeLimitMB=1024 -volume.max=100
    environment: *s3-keys  # with these set, it refuses whoever has neither them nor the policy's leave
    volumes: [s3:/data]
    ports: ["127.0.0.1:8333:8333"]  # for the inbox, and for a CDN in front of public/

  bucket:
    <<: *image
    restart: on-failure  # until the S3 server answers
    command: [python, /usr/src/longcurve/infra/deploy/make_bucket.py, longcurve]
    environment: *settings
    depends_on: [s3]

  # Its database holds the deployments, with their triggers and schedules, and the history of runs. If it is
  # lost, the worker deploys again and only the history is gone, so SQLite will do. It has no login.
  prefect:
    <<: *image
    command: [prefect, server, start, --host, 0.0.0.0]
    environment:
      PREFECT_HOME: /data
      PREFECT_UI_STATIC_DIRECTORY: /data/ui  # it copies its pages there, by default into its own package
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
      PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED: events,flow_runs
      PREFECT_SERVER_ANALYTICS_ENABLED: "false"
      DO_NOT_TRACK: "1"
    volumes: [prefect:/data]
    ports: ["127.0.0.1:4200:4200"]

  worker:
    <<: *image
    command: [longcurve, serve, --role, worker]
    environment:
      <<: *settings
      PREFECT_API_URL: http://prefect:4200/api
      LONGCURVE_NOTICE_URLS: ${LONGCURVE_NOTICE_URLS:-}
    volumes: [home:/data]  # for your own rule books, in series/
    depends_on:
      <<: *store
      prefect: { condition: service_started }

  web:
    <<: *image
    command: [longcurve, serve, --role, web, --host, 0.0.0.0, --web-processes, "2"]
    environment:
      <<: *settings
      # What comes from the host arrives from the network's gateway. Untrusted, all visitors would be one.
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-172.29.87.1}
      LONGCURVE_OIDC_ISSUER: ${LONGCURVE_OIDC_ISSUER:-}
      LONGCURVE_OIDC_CLIENT_ID: ${LONGCURVE_OIDC_CLIENT_ID:-}
      LONGCURVE_OIDC_CLIENT_SECRET: ${LONGCURVE_OIDC_CLIENT_SECRET:-}
      LONGCURVE_OIDC_NAME_CLAIM: ${LONGCURVE_OIDC_NAME_CLAIM:-}
    volumes: [home:/data]  # and for the signing key, in keys/
    ports: ["127.0.0.1:8000:8000"]
    depends_on: *store
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 30s

networks:
  default:
    ipam:
      config: [{ subnet: 172.29.87.0/24, gateway: 172.29.87.1 }]

volumes:
  postgres:
  s3:
  prefect:
  home:
