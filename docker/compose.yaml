# docker compose up -d       Edit regbridge.yaml first.
services:
  regbridge:
    build: {context: .., dockerfile: docker/Dockerfile}
    restart: unless-stopped
    ports:
      - "502:1502"
    # The host's /dev, with the right to open serial ports only. Unlike `devices:`, this lets a port
    # be missing at the start, or plugged in again.
    device_cgroup_rules:
      - "c 188:* rw"              # ttyUSB
      - "c 166:* rw"              # ttyACM
      - "c 4:64 rw"               # ttyS0
    group_add:
      - "20"                      # the host's dialout
    volumes:
      - /dev:/dev:ro
      - .:/etc/regbridge:ro
      - state:/var/lib/regbridge
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports:
      - "127.0.0.1:9090:9090"
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - metrics:/prometheus

volumes:
  state:
  metrics:
