//! Actor networks.

pub mod car_wash;
pub mod interarrival;
pub mod storage_network;
pub mod stuck_at_fault;
pub mod wireless;

use crate::Visitor;

pub(crate) fn visit(visitor: &mut impl Visitor) {
    visitor.model::<storage_network::StorageNetwork>("Jobs that pass a CPU and two disks, as actors");
    visitor
        .model::<stuck_at_fault::StuckAtFault>("A signal that sticks at a random time, as a state machine");
    visitor.model::<interarrival::Interarrival>("The gaps of a Poisson process, measured by actors");
    visitor.model::<wireless::Wireless>("A sporadic sender and a receiver on a wireless channel");
    visitor.model::<car_wash::CarWashActors>("The car wash as a network of actors");
}
