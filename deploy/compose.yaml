# Three daemons behind HAProxy on 127.0.0.1:7878, with PostgreSQL as their store.
#
#   TCLEVAL_DB_PASSWORD=... docker compose -f deploy/compose.yaml up --build
#
# Nobody is asked for credentials. See docs/operations.md.

x-daemon: &daemon
  image: tcleval
  pull_policy: never
  environment:
    TCLEVALD_STORE: postgresql://tcleval@database/tcleval
    PGPASSWORD: ${TCLEVAL_DB_PASSWORD:?choose a password for the database}
  depends_on:
    database:
      condition: service_healthy
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 2g
  stop_grace_period: 15s
  restart: unless-stopped

services:
  database:
    image: postgres:15
    environment:
      POSTGRES_USER: tcleval
      POSTGRES_PASSWORD: ${TCLEVAL_DB_PASSWORD:?choose a password for the database}
    volumes: ["sessions:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tcleval]
      interval: 2s
      retries: 30
    restart: unless-stopped

  # Only one service builds the image, since builds of one tag at once conflict.
  replica1:
    <<: *daemon
    build:
      context: ..
      dockerfile: deploy/Dockerfile
  replica2: *daemon
  replica3: *daemon

  proxy:
    image: haproxy:2.6
    environment:
      TCLEVAL_BIND: ":7878"
      TCLEVAL_REPLICA_1: replica1:7878
      TCLEVAL_REPLICA_2: replica2:7878
      TCLEVAL_REPLICA_3: replica3:7878
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    ports: ["127.0.0.1:7878:7878"]
    depends_on: [replica1, replica2, replica3]
    read_only: true
    cap_drop: [ALL]
    mem_limit: 256m
    restart: unless-stopped

volumes:
  sessions:
