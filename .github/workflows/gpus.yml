# The tests on DX12 and Metal. Windows has the software adapter WARP, and macOS a virtual GPU.
name: DX12 and Metal

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows-latest, interface: dx12 }
          - { system: macos-latest, interface: metal }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 120
    env:
      WGPU_BACKEND: ${{ matrix.interface }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal
      - run: cargo +stable run --release --locked -- devices
      - run: cargo +stable test --release --locked --no-fail-fast
      - name: Report on the adapter
        if: ${{ !cancelled() }}
        shell: bash
        run: cargo +stable run --release --locked -- bench --report --backend gpu >> "$GITHUB_STEP_SUMMARY"
