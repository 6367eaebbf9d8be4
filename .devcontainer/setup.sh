#!/usr/bin/env bash
# Installs plcc-rs from this checkout and compiles its runtime, so that the first build is quick.
# Any arguments go to `cargo install`. CARGO_INSTALL_ROOT chooses another place for the tool.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo install --locked --path . "$@"
"${CARGO_INSTALL_ROOT:-${CARGO_HOME:-$HOME/.cargo}}/bin/plcc-rs" test V6
