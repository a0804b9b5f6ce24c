#!/usr/bin/env bash
# The crates of tests/outside build and run against the packaged crates and against a git URL, and an installed
# oes-examples runs without its sources. All builds are unoptimized and share their compiled dependencies.
set -euo pipefail
root=$PWD
scratch=$(mktemp -d)
name=oes-check-$$
repository=$scratch/$name
forget_sources() {
    rm -rf "$repository" "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"$name"-*
}
trap 'forget_sources; rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=$root/target/outside CARGO_INCREMENTAL=0
export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false

# expect PATTERN COMMAND...
expect() {
    "${@:2}" >"$scratch/output"
    grep -q "$1" "$scratch/output" || {
        echo "no '$1' in the output of: ${*:2}" >&2
        exit 1
    }
}

# outside FOLDER SOURCE [MORE_MANIFEST]
outside() {
    cp -r "$repository/tests/outside" "$scratch/$1"
    cd "$scratch/$1"
    cp "$repository/Cargo.lock" .
    sed -i "s|path = \"../../oes-core\"|$2|" Cargo.toml
    printf '%b' "${3:-}" >>Cargo.toml
    # Linting within the build spares a second pass over the dependencies.
    RUSTC_WORKSPACE_WRAPPER=clippy-driver cargo build --workspace
    # One departure every 3 minutes until time 31.
    expect '^served,10$' "$CARGO_TARGET_DIR/debug/shop" run --format csv
    expect '<svg' "$CARGO_TARGET_DIR/debug/shop" report
}

# A repository of the tree as it is now, whether committed or not.
git init -q "$repository"
git --git-dir "$repository/.git" --work-tree "$root" add --all
cd "$repository"
git -c user.name=check -c user.email= -c commit.gpgsign=false commit -q -m "The tree under test"
git reset -q --hard

# The build of the outside crates takes the place of Cargo's verification.
rm -rf "$CARGO_TARGET_DIR/package"
cargo package --locked --no-verify -p oes-macros -p oes-core
for crate in oes-macros oes-core; do
    mkdir "$scratch/$crate"
    tar -xzf "$CARGO_TARGET_DIR/package/$crate"-*.crate -C "$scratch/$crate" --strip-components 1
    for key in description keywords readme rust-version; do
        expect "^$key = [\"[]" cat "$scratch/$crate/Cargo.toml"
    done
done
outside packaged 'path = "../oes-core"' '[patch.crates-io]\noes-macros = { path = "../oes-macros" }\n'
outside from-git "git = \"file://$repository\""

cd "$scratch"
cargo install --debug --locked --git "file://$repository" --root installed oes-examples
forget_sources
mkdir empty
cd empty
examples=$scratch/installed/bin/oes-examples
models=$("$examples" --help | sed -n '/^Models:/,/^$/s/^  \([^ ]\+\).*/\1/p')
expect '^workstation$' echo "$models"
for model in $models; do
    expect '^end_time,' "$examples" "$model" run --steps 20 --format csv
done
expect '<svg' "$examples" workstation report
echo "the packages, the git URL and the installed examples work"
