//! What passes between the harness and a contender.

/// What a contender is asked to do in one round.
#[derive(Clone, Copy)]
pub struct Job {
    /// Customers, events or requests to simulate.
    pub units: u64,
    pub seed: u64,
}

/// What a contender did in one round.
#[derive(Clone, Copy)]
pub struct Outcome {
    /// Units simulated. They may differ from the job's, as in a run that stops at a given time.
    pub units: u64,
    pub answer: f64,
}
