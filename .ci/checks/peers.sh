#!/usr/bin/env bash
# The peer benchmarks are a package of their own, which the workspace's checks do not reach.
set -euo pipefail
manifest=tests/peers/Cargo.toml
cargo fmt --manifest-path "$manifest" --check
cargo clippy --locked --manifest-path "$manifest" --all-targets -- -D warnings
cargo test --locked --release --manifest-path "$manifest"
