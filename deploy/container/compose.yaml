# eaas with PostgreSQL, behind Caddy, which gets the certificate. See docs/administrators/deploying.md.

name: eaas

# Docker would otherwise keep every line until the disk is full.
x-logging: &logging
  driver: json-file
  options: { max-size: 20m, max-file: "5" }

services:
  eaas:
    image: eaas
    build:
      context: ../..
      dockerfile: deploy/container/Dockerfile
      args:
        WITHOUT: ${WITHOUT:-}
    restart: unless-stopped
    logging: *logging
    depends_on:
      database:
        condition: service_healthy
    environment:
      EAAS_PUBLIC_URL: https://${DOMAIN:?set DOMAIN in .env}${SITE_PATH:-/}
      EAAS_TRUSTED_PROXIES: 172.30.80.2
      EAAS_DATABASE_URL: postgresql://eaas:${DATABASE_PASSWORD:?set DATABASE_PASSWORD in .env}@database/eaas
      EAAS_SANDBOX: required
      EAAS_LOG_FORMAT: json
      EAAS_SHUTDOWN_GRACE: "300"
    stop_grace_period: 7m
    volumes:
      - data:/data
      - ${BACKUPS:-backups}:/backups
    networks: [front, back]
    cap_drop: [ALL]
    security_opt:
      - no-new-privileges:true
      # Docker's defaults deny bubblewrap its user namespace, its mounts and its own /proc.
      # Wine never starts without it.
      - seccomp=unconfined
      - apparmor=unconfined
      - systempaths=unconfined

  database:
    image: postgres:15
    restart: unless-stopped
    logging: *logging
    environment:
      POSTGRES_USER: eaas
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD}
    healthcheck:
      # Over TCP, since during its first start a temporary server answers on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=eaas]
      interval: 5s
      retries: 24
    volumes:
      - database:/var/lib/postgresql/data
    networks: [back]

  proxy:
    image: caddy:2
    restart: unless-stopped
    logging: *logging
    environment:
      DOMAIN: ${DOMAIN}
      SITE_PATH: ${SITE_PATH:-/}
    ports: ["80:80", "443:443"]
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    networks:
      front:
        ipv4_address: 172.30.80.2

networks:
  front:
    ipam:
      config:
        - subnet: 172.30.80.0/24
          # So that no other container is given the proxy's address.
          ip_range: 172.30.80.128/25
  back:
    internal: true

volumes:
  data:
  backups:
  database:
  certificates:
