#!/usr/bin/env bash
# Installs the committed tool in each supported way. With its sources deleted, each copy must make
# a variant and run it.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR="$scratch/target"
cd "$scratch"
# The copies are debug builds, for which an earlier build has the dependencies compiled already.
if [ -d "$checkout/target/debug" ]; then
    mkdir -p target/debug && cp -a "$checkout"/target/debug/{.fingerprint,build,deps} target/debug/
fi

git clone --quiet "$checkout" source
cargo install --debug --quiet --locked --path source --root from-path
cargo install --debug --quiet --locked --git "file://$scratch/source" --root from-git
commit=$(git -C source rev-parse --short=7 HEAD)

(cd source && cargo package --quiet --workspace --no-verify)
mkdir crates
for crate in target/package/plcc-*.crate; do
    tar -xzf "$crate" -C crates
done
# The patches stand in for a registry that holds the libraries.
cargo install --debug --quiet --path crates/plcc-rs-* --root from-crates \
    --config "patch.crates-io.plcc-runtime.path='$(echo "$scratch"/crates/plcc-runtime-*)'" \
    --config "patch.crates-io.plcc-pictures.path='$(echo "$scratch"/crates/plcc-pictures-*)'" \
    --config "patch.crates-io.plcc-generator.path='$(echo "$scratch"/crates/plcc-generator-*)'"

# Cargo keeps its own checkout of a git source, which must go too.
rm -rf source crates target "${CARGO_HOME:-$HOME/.cargo}"/git/checkouts/source-*/"$commit"
unset CARGO_TARGET_DIR

for way in from-path from-git from-crates; do
    (
        export PATH="$scratch/$way/bin:$PATH" PLCC_RS_CACHE="$scratch/$way/cache"
        cd "$way"
        plcc-rs new "my variant" --from V6
        plcc-rs test "my variant"

        export CARGO_NET_OFFLINE=true
        printf '%s\n' '%extends "../my variant"' "token ADDOP 'plus'" > "my variant/plus"
        test "$(plcc-rs run "my variant/plus" -e 'plus(40, 2)')" = 42

        plcc-rs build "my variant" --emit project
        test "$(cd project && cargo run --quiet -- -e '*(6, 7)')" = 42
        echo "$way: ok"
    )
done
