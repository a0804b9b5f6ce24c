#!/usr/bin/env bash
# Programs that were written for the first release still compile, and its public items are all still there.
# It needs the history. `python3 .ci/api/items.py target/doc/oes_core.json` wrote the list, at that commit.
set -euo pipefail
release=d2c35d68fabe629b55a9d597c3ed994d2f01f09b
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}

if ! command -v python3 >/dev/null; then
    apt-get -o DPkg::Lock::Timeout=600 update
    DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 install -y --no-install-recommends python3
fi

rm -f "$CARGO_TARGET_DIR/doc/oes_core.json"
# Cargo does not track the JSON file, so an argument that differs each time makes it write one.
RUSTDOC=$root/.ci/api/rustdoc cargo rustdoc --locked -p oes-core --lib -- --cfg "run_$$"
python3 .ci/api/items.py "$CARGO_TARGET_DIR/doc/oes_core.json" .ci/api/released.txt

# The release's examples, tests, documentation blocks and outside crates, as one workspace on today's oes-core.
git archive "$release" Cargo.toml README.md docs oes-examples tests | tar -xm -C "$scratch"
cp Cargo.lock "$scratch"
cd "$scratch"
rm tests/outside/Cargo.toml
core="path = \"$root/oes-core\""
features='features = ["actor", "checkpoint", "cli", "diagram", "experiment", "input", "parallel", "report"]'
# Another version keeps their build products apart from those of today's packages of the same names.
sed -i -e 's|^members = .*|members = ["oes-examples", "tests", "tests/outside/shop", "tests/outside/renamed", "tests/outside/indirect"]|' \
    -e '/^exclude = /d' -e '/^oes-macros = /d' -e 's|^version = .*|version = "0.0.0"|' \
    -e "s|^oes-core = .*|oes-core = { $core, $features }\nsim = { package = \"oes-core\", $core }|" Cargo.toml
cargo check --workspace --all-targets
echo "the programs of $release compile, and its public items are there"
