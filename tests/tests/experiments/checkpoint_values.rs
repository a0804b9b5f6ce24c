//! Values that are easily mistaken for each other, and parameters that come and change.

use std::collections::{HashMap, HashSet};

use oes_core::prelude::*;

use crate::assert_refused;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Flag;

type Maybes = (Vec<Option<Flag>>, Vec<Option<Option<Option<u8>>>>, Option<()>);

fn maybes() -> Maybes {
    (vec![None, Some(Flag)], vec![None, Some(None), Some(Some(None)), Some(Some(Some(0)))], Some(()))
}

/// Versions of one model, each in a module, with more parameters.
macro_rules! versions {
    ($($version:ident { $($fields:tt)* })*) => {$(
        mod $version {
            use super::*;

            #[derive(Params, Clone, Serialize, Deserialize)]
            pub struct StoreParams {
                #[oes(default = 50)]
                pub shelves: u32,
                pub price: u32,
                $($fields)*
            }

            #[derive(Model, Clone, Serialize, Deserialize)]
            #[oes(params = StoreParams)]
            pub struct Store {
                pub maybes: Maybes,
                pub stock: HashMap<u32, HashSet<u32>>,
                pub aisles: Vec<u32>,
            }

            impl Setup for Store {
                fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
                    let shelves = init.params().shelves;
                    let stock = (0..50).map(|shelf| (shelf, (0..shelf % 4).collect())).collect();
                    let aisles = if shelves == 50 { vec![1, 2] } else { vec![2, 1] };
                    Ok(Self { maybes: maybes(), stock, aisles })
                }
            }
        }
    )*};
}

versions! {
    first {}
    second { #[oes(default = 7)] pub discount: u32, }
}

fn store(price: u32) -> Simulation<first::Store> {
    Simulation::new(first::StoreParams { price, ..Default::default() }, 1).unwrap()
}

#[test]
fn options_of_nothing_come_back_as_they_were() {
    let restored = Simulation::<first::Store>::from_checkpoint(&store(1).to_checkpoint().unwrap()).unwrap();
    assert_eq!(restored.state().vars().maybes, maybes());
}

#[test]
fn a_parameter_changes_though_hashed_variables_come_in_another_order() {
    let mut simulation = store(1);
    simulation.set_params(first::StoreParams { shelves: 50, price: 2 }).unwrap();
    assert_eq!(simulation.state().params().price, 2);
    // The order of a list does count.
    assert_refused(simulation.set_params(first::StoreParams { shelves: 9, price: 2 }), &["the set-up uses"]);
}

#[test]
fn a_parameter_that_the_model_has_gained_takes_its_default_and_a_lost_one_is_refused() {
    let newer = Simulation::<second::Store>::from_checkpoint(&store(3).to_checkpoint().unwrap()).unwrap();
    assert_eq!((newer.state().params().price, newer.state().params().discount), (3, 7));
    assert_refused(
        Simulation::<first::Store>::from_checkpoint(&newer.to_checkpoint().unwrap()),
        &["discount"],
    );
}
