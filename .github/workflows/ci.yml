name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      # The runner has Docker, so the pipeline's suite also runs on Apache Kafka, through Testcontainers.
      - run: .ci/run
        env:
          REQUIRE_DOCKER: "1"

  containers:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - run: docker compose build gateway
      - run: docker compose up --detach --no-build
      - name: Replay the example through the services, and ask for a route
        run: |
          curl --fail --retry 60 --retry-delay 2 --retry-all-errors http://127.0.0.1:5080/status
          docker compose run --rm --no-deps -T gateway replay - < examples/readings.csv
          sleep 5
          curl --fail 'http://127.0.0.1:5080/route?from=home&to=work' | jq --exit-status '.next_link == "home-south"'
      - if: failure()
        run: docker compose logs
