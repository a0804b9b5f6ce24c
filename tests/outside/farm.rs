//! A model whose derived code must pass the strictest lints.
#![deny(warnings, missing_docs, missing_debug_implementations, clippy::pedantic)]

#[cfg(feature = "indirect")]
pub use renamed::engine;
#[cfg(not(feature = "indirect"))]
pub use sim as engine;

use engine::prelude::*;

/// Its parameters.
#[derive(Params, Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "indirect", oes(crate = renamed::engine))]
pub struct Rates {
    /// Litres per fill.
    #[oes(default = 2)]
    pub litres: u32,
}

/// The model.
#[derive(Model, Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "indirect", oes(crate = renamed::engine))]
#[oes(params = Rates, objects(Tank), events(Fill))]
pub struct Farm {
    /// How often.
    pub fills: Counter,
}

/// An object.
#[derive(Object, Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "indirect", oes(crate = renamed::engine))]
#[oes(invariant = self.litres < 9)]
pub struct Tank {
    /// How full.
    #[oes(level)]
    pub litres: u32,
}

/// An event.
#[derive(Event, Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "indirect", oes(crate = renamed::engine))]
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
