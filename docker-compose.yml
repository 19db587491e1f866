# Apache Kafka, Redis and one service for each role:
#
#   NETWORK=path/to/network docker compose up --build
#
# Ports are published on loopback only. Add workers with, for example, --scale plan=2.
name: streamrouting

x-worker: &worker
  image: streamrouting
  # The gateway's service builds the image for all four, so it must not be looked for in a registry.
  pull_policy: never
  environment:
    STREAMROUTING_NETWORK: /network
    STREAMROUTING_KAFKA: kafka:19092
    STREAMROUTING_REDIS: redis:6379
    STREAMROUTING_URLS: http://0.0.0.0:5080
    STREAMROUTING_LOG_FORMAT: json
    # Inside a container the gateway is not on loopback, so without a key it takes no changes over HTTP.
    STREAMROUTING_API_KEY: ${STREAMROUTING_API_KEY:-}
  volumes:
    - type: bind
      source: ${NETWORK:-./examples/network}
      target: /network
      read_only: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  depends_on:
    kafka: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  kafka:
    image: apache/kafka:4.1.0
    ports: ["127.0.0.1:9092:9092"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: SERVICES
      KAFKA_LISTENERS: HOST://:9092,SERVICES://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,SERVICES://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,SERVICES:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      # The workers create the topics, with the compaction that they need. A producer must not get there first.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "/opt/kafka/bin/kafka-topics.sh", "--bootstrap-server", "kafka:19092", "--list"]
      interval: 10s
      timeout: 15s
      retries: 12

  redis:
    image: redis:7.4
    user: redis
    # Kafka's offsets pass a reading once Redis has answered, so the answer must mean that it is on disk.
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always", "--maxmemory-policy", "noeviction"]
    ports: ["127.0.0.1:6379:6379"]
    volumes: ["redis:/data"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 2s
      retries: 30

  locate:
    <<: *worker
    command: ["serve", "--role", "locate"]

  aggregate:
    <<: *worker
    command: ["serve", "--role", "aggregate"]

  plan:
    <<: *worker
    command: ["serve", "--role", "plan"]

  gateway:
    <<: *worker
    build:
      context: .
      dockerfile: deploy/Dockerfile
    command: ["serve", "--role", "gateway"]
    ports: ["127.0.0.1:5080:5080"]

volumes:
  kafka:
  redis:
