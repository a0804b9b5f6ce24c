//! Event graphs with components and edge conditions.

pub mod car_wash_days;
pub mod rts;

use crate::Visitor;

pub(crate) fn visit(visitor: &mut impl Visitor) {
    visitor.model::<car_wash_days::CarWashDays>("Car washes as components, over several days");
    visitor.model::<rts::Rts>("Periodic real-time tasks on one processor");
}
