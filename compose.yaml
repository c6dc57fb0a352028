# Two interchangeable servers, on ports 8050 and 8051 of this machine, for a proxy to balance.
services:
  spacevec:
    build: .
    init: true
    restart: unless-stopped
    deploy:
      replicas: 2
    ports:
      - "127.0.0.1:8050-8051:8050"
    environment:
      SPACEVEC_REDIS_URL: redis://redis:6379/0
    volumes:
      - uploads:/var/lib/spacevec/uploads
    depends_on:
      - redis

  redis:
    image: redis:7.4.5-alpine
    restart: unless-stopped
    command: ["redis-server", "--save", "", "--maxmemory", "256mb", "--maxmemory-policy", "allkeys-lru"]

volumes:
  uploads:
