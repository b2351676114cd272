# Labsite with PostgreSQL. See docs/running.md.
services:
  site:
    build: .
    restart: unless-stopped
    init: true
    # Requests under way get 60 s to finish.
    stop_grace_period: 65s
    env_file:
      - path: .env
        required: false
    environment:
      DATABASE_URL: postgres://labsite@database/labsite
      # Apart from the URL, so that it may hold any character.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, for instance in a file named .env}
      LABSITE_URL: ${LABSITE_URL:-http://localhost:8000}
    ports:
      - ${LABSITE_LISTEN:-127.0.0.1:8000}:8000
    volumes:
      - site:/data
    depends_on:
      database:
        condition: service_healthy
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - |
          import http.client, sys
          site = http.client.HTTPConnection("127.0.0.1", 8000, timeout=20)
          site.request("GET", "/health/")
          sys.exit(site.getresponse().status != 200)
      interval: 30s
      # The site waits 15 s for its pool before it answers 503.
      timeout: 25s
      # Migrations run before the site answers.
      start_period: 2m

  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: labsite
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, for instance in a file named .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, labsite]
      interval: 5s
      retries: 20

volumes:
  site:
  database:
