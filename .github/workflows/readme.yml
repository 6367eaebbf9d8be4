# Runs the README's commands on each system that students use.
name: README

on: [push, pull_request]

permissions:
  contents: read

jobs:
  commands:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4

      - name: The first command
        run: test "$(cargo run -- run languages/V1 -e '+(x, 1)')" = 11

      - name: Install
        run: cargo install --locked --path .

      - name: Make a variant, run it and draw a run
        working-directory: ${{ runner.temp }}
        run: |
          plcc-rs new mine --from V6
          echo 'let x = 3 in let f = proc(y) +(x, y) in let x = 5 in .f(x)' > scope
          test "$(plcc-rs run mine scope)" = 8
          plcc-rs trace mine scope --svg scope.svg
          grep -q '<svg' scope.svg

      - name: Test
        if: ${{ !cancelled() }}
        run: cargo test --workspace --no-fail-fast
