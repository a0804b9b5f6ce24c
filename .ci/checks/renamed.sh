#!/usr/bin/env bash
# The derives work where oes-core has another name in Cargo.toml, with no attribute, and where it is only
# reached through a re-export, with one. Both crates deny all warnings and pedantic clippy.
set -euo pipefail
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# crate NAME DEPENDENCY CORE_PATH ATTRIBUTE
crate() {
    mkdir -p "$scratch/$1/src"
    cat >"$scratch/$1/Cargo.toml" <<END
[package]
name = "$1"
edition = "2024"

[dependencies]
$2
serde = "1"
END
    cat >"$scratch/$1/src/lib.rs" <<END
//! A model.
#![deny(warnings, missing_docs, missing_debug_implementations, clippy::pedantic)]

pub use $3 as engine;
use $3::prelude::*;

/// Its parameters.
#[derive(Params, Debug, Clone, Serialize, Deserialize)] $4
pub struct Rates {
    /// Litres per fill.
    #[oes(default = 2)]
    pub litres: u32,
}

/// The model.
#[derive(Model, Debug, Clone, Serialize, Deserialize)] $4
#[oes(params = Rates, objects(Tank), events(Fill))]
pub struct Farm {
    /// How often.
    pub fills: Counter,
}

/// An object.
#[derive(Object, Debug, Clone, Serialize, Deserialize)] $4
#[oes(invariant = self.litres < 9)]
pub struct Tank {
    /// How full.
    #[oes(level)]
    pub litres: u32,
}

/// An event.
#[derive(Event, Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)] $4
#[oes(priority = 1, cancellable, coalescing, watched)]
pub struct Fill(#[oes(limit(pending = 1))] pub Id<Tank>);

impl Rule<Farm> for Fill {
    fn on(&self, cx: &Context<Farm>) -> impl Effects<Farm> {
        (self.0.litres().add(cx.params().litres), Farm::fills().increment())
    }
}

impl Setup for Farm {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let tank = init.create(Tank { litres: 0 });
        init.schedule(Fill(tank).at(1));
        Ok(Self { fills: Counter::default() })
    }
}
END
}

crate renamed "sim = { package = \"oes-core\", path = \"$root/oes-core\", default-features = false }" sim ""
crate indirect 'renamed = { path = "../renamed" }' renamed::engine "#[oes(crate = renamed::engine)]"
printf '[workspace]\nresolver = "3"\nmembers = ["renamed", "indirect"]\n' >"$scratch/Cargo.toml"
cp Cargo.lock "$scratch"
cargo clippy --manifest-path "$scratch/Cargo.toml" --workspace --target-dir "$root/target/renamed"
