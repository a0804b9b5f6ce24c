#!/usr/bin/env bash
# Opens reports in headless Chromium, and gives every diagram to Graphviz.
set -euo pipefail

missing=()
command -v chromium >/dev/null || missing+=(chromium fonts-liberation fonts-dejavu-core)
command -v dot >/dev/null || missing+=(graphviz)
if ((${#missing[@]})); then
    apt-get -o DPkg::Lock::Timeout=600 update
    DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 install -y --no-install-recommends "${missing[@]}"
fi

cargo test --locked --workspace --test pictures_cli -- --ignored
