# The checks of .ci/run that need no public corpora, and those that need Docker.
# This workflow has never been run: Millrace was developed without GitHub Actions or Docker.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  lint:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 20, cache: npm }
      - run: npm ci --ignore-scripts
      - run: npm run format:check
      - run: npm run typecheck
      - run: npm run lint

  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22, 24]
    steps:
      - uses: actions/checkout@v6
        # The release test clones this checkout.
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      # Tests that kill NATS or give it flags need the program. The runner already has Chrome.
      - name: Install NATS
        run: sudo apt-get update -qq && sudo apt-get install -y -qq nats-server
      # It installs the packages and builds first.
      - run: npm test
      - run: npm run test:production
      - run: npm run test:release

  docker:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 22, cache: npm }

      # The tests use Testcontainers only if they find no nats-server.
      - name: Test on NATS in a container
        run: |
          if command -v nats-server || test -e /usr/sbin/nats-server; then
            echo 'This runner has a nats-server, so Testcontainers would not be used.'
            exit 1
          fi
          docker info >/dev/null
          npm test -- tests/api

      - name: Generate the secrets for Compose
        run: |
          for name in MILLRACE_ADMIN_KEY NATS_PASSWORD POSTGRES_PASSWORD; do
            echo "$name=x$(openssl rand -hex 24)" >>"$GITHUB_ENV"
          done
      - name: Build the image
        run: docker compose build gateway
      - name: Start Compose
        run: docker compose up --wait --wait-timeout 180
      - name: Run the scenarios against Compose
        run: |
          export MILLRACE_KEY="$MILLRACE_ADMIN_KEY"
          node dist/millrace.js test --url http://127.0.0.1:8080 tests/scenarios
      - name: Show the containers' logs
        if: failure()
        run: docker compose logs --no-color
