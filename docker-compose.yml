# docker compose up --build --scale worker=2
#
# The API is then at 127.0.0.1:50051, and the web page at http://127.0.0.1:8080.
# Set POSTGRES_PASSWORD (letters and digits) before the first start to choose the database's
# password, and FRACID_TOKENS (NAME:TOKEN,...) to require a token of every caller. Each worker uses
# WORKER_THREADS cores, so keep workers x threads within the machine's.

x-fracid: &fracid
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    postgres:
      condition: service_healthy

x-database: &database
  FRACID_DATABASE_URL: postgresql://fracid:${POSTGRES_PASSWORD:-fracid}@postgres:5432/fracid

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: fracid
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-fracid}
      POSTGRES_DB: fracid
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on its socket alone.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=fracid"]
      interval: 2s
      timeout: 5s
      retries: 30

  api:
    <<: *fracid
    # Without tokens anyone may call, which is why the ports are published on loopback only.
    command: ["serve", "--workers", "0", "--insecure"]
    environment:
      <<: *database
      FRACID_LISTEN: 0.0.0.0:50051
      FRACID_WEB: 0.0.0.0:8080
      FRACID_TOKENS: ${FRACID_TOKENS:-}
    ports:
      - "127.0.0.1:50051:50051"
      - "127.0.0.1:8080:8080"
    healthcheck:
      test: ["CMD", "python", "-m", "service.probe", "api"]
      interval: 10s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *fracid
    command: ["worker"]
    environment:
      <<: *database
      FRACID_THREADS: ${WORKER_THREADS:-2}
    healthcheck:
      test: ["CMD", "python", "-m", "service.probe", "worker"]
      interval: 10s
      timeout: 10s
      start_period: 60s

volumes:
  database:
