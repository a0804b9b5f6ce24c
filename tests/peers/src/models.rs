//! The workloads' parameters and random numbers. The scripts in `simpy/` repeat the parameters.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use serde::{Deserialize, Serialize};

/// Xoshiro and the ziggurat method. Every Rust peer lets a model bring its own generator.
#[derive(Serialize, Deserialize)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    #[inline]
    pub fn exponential(&mut self, rate: f64) -> f64 {
        self.0.sample::<f64, _>(Exp1) * rate.recip()
    }
}

/// An M/M/c queue, first come first served, that starts empty.
#[derive(Clone, Copy)]
pub struct Queue {
    pub arrival_rate: f64,
    pub service_rate: f64,
    pub servers: u32,
}

/// The answer is the mean time in system of the customers who have left.
pub const MM1: Queue = Queue { arrival_rate: 0.9, service_rate: 1.0, servers: 1 };

/// The answer is the mean waiting time. Contenders keep all the automatic statistics of an activity.
pub const SERVICE_DESK: Queue = Queue { arrival_rate: 8.0, service_rate: 1.0, servers: 10 };

/// Each client sends a request and sets a timeout. The reply or the timeout, whichever is first, cancels the
/// other, and the client sends its next request at once. The answer is the share that timed out.
pub mod timeouts {
    pub const CLIENTS: usize = 1000;
    /// Of the exponential time to a reply.
    pub const REPLY_RATE: f64 = 1.0;
    /// One reply in ten takes longer.
    pub const TIMEOUT: f64 = std::f64::consts::LN_10;
}

/// `pending` events, each of which schedules itself again. The answer is the time of the last one handled.
#[derive(Clone, Copy)]
pub struct Hold {
    pub pending: u64,
    pub delay: Delay,
}

/// The delays of [`Hold`]. All have mean 1.
#[derive(Clone, Copy)]
pub enum Delay {
    Exponential,
    /// The first times are uniform on [0, 1).
    Constant,
    /// 0.1 with probability 0.9, else 9.1. The first times are uniform on [0, 1).
    Bimodal,
    /// Lognormal with μ = −2 and σ = 2.
    HeavyTailed,
}

impl Delay {
    /// The time of an initial event.
    pub fn first(self, random: &mut Random) -> f64 {
        match self {
            Self::Constant | Self::Bimodal => random.0.random(),
            Self::Exponential | Self::HeavyTailed => self.next(random),
        }
    }

    #[inline]
    pub fn next(self, random: &mut Random) -> f64 {
        match self {
            Self::Exponential => random.exponential(1.0),
            Self::Constant => 1.0,
            Self::Bimodal => [0.1, 9.1][usize::from(random.0.random::<f64>() >= 0.9)],
            Self::HeavyTailed => (-2.0 + 2.0 * random.0.sample::<f64, _>(StandardNormal)).exp(),
        }
    }
}
