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

  tool:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      - run: dotnet pack --output packages
      - name: The package for linux-x64 is at most 80 MB
        run: test "$(stat --format %s packages/streamrouting.linux-x64.*.nupkg)" -le 80000000
      - name: Install it, and load each native library
        run: |
          dotnet tool install --tool-path tool streamrouting --source packages
          tool/streamrouting replay examples/readings.csv --network examples/network
          tool/streamrouting route --from home --to work --network examples/network
          tool/streamrouting evacuate --network examples/network --vehicles examples/vehicles.csv --exit work --method quickest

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
