//! Models of objects and events.

pub mod car_wash;
pub mod hold;
pub mod inventory;
pub mod life;
pub mod mm1;
pub mod workstation;
pub mod workstation_table;

use crate::Visitor;

pub(crate) fn visit(visitor: &mut impl Visitor) {
    visitor.model::<workstation::Factory>("A workstation that processes parts one at a time");
    visitor.model::<workstation_table::WorkstationTable>(
        "The workstation of the rule table, with its two races",
    );
    visitor.model::<mm1::Mm1>("The M/M/1 queue");
    visitor.model::<hold::Hold>("A constant number of pending events");
    visitor.model::<life::Life>("Life on a torus, all cells in one step");
    visitor.model::<car_wash::CarWash>("A car wash as an event graph");
    visitor.model::<inventory::Inventory>("An (s, S) inventory with backorders and costs");
}
