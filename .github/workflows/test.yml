# What needs only Rust, on three systems. `.ci/run` does the rest, on Debian.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - name: Install ALSA's headers
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libasound2-dev
      - run: rustup toolchain install stable --profile minimal --component clippy,rustfmt
      - run: cargo +stable fmt --all --check
      - run: cargo +stable clippy --locked --workspace --all-targets --all-features -- -D warnings
      # On Windows the C library and the command cannot be built at once.
      - run: cargo +stable test --locked
      - run: cargo +stable test --locked -p psk31-capi
