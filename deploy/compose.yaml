# One replica beside an ldk-server that runs on the Docker host.
services:
  sendable:
    build: ..
    image: sendable:0.1.0
    restart: unless-stopped
    environment:
      # Not --config: the health check reads the same settings.
      SENDABLE_CONFIG: /etc/sendable/sendable.toml
    extra_hosts:
      # ldk-server must listen on the bridge's address too; its default is loopback alone.
      - ldk-server:host-gateway
    ports:
      # Docker's published ports pass the host's firewall, so widen these only on purpose.
      - 127.0.0.1:50051:50051
      - 127.0.0.1:8080:8080
    volumes:
      - ./sendable.toml:/etc/sendable/sendable.toml:ro
    secrets:
      - { source: node-crt, target: /etc/sendable/secrets/node.crt }
      - { source: node-api-key, target: /etc/sendable/secrets/node-api-key }
      - { source: server-crt, target: /etc/sendable/secrets/server.crt }
      - { source: server-key, target: /etc/sendable/secrets/server.key }
      - { source: ca-crt, target: /etc/sendable/secrets/ca.crt }
      - { source: tokens, target: /etc/sendable/secrets/tokens }
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    ulimits:
      # A core dump would hold the node's key.
      core: 0
    mem_limit: 512m
    pids_limit: 128
    # Calls in flight get destinations.timeout_ms and 15 s more; Docker's default would kill them after 10.
    stop_grace_period: 50s
    logging:
      driver: local

# These keep the owner and mode that they have on the host: user 1000 must be able to read them.
secrets:
  node-crt: { file: ./secrets/node.crt }
  node-api-key: { file: ./secrets/node-api-key }
  server-crt: { file: ./secrets/server.crt }
  server-key: { file: ./secrets/server.key }
  ca-crt: { file: ./secrets/ca.crt }
  tokens: { file: ./secrets/tokens }
