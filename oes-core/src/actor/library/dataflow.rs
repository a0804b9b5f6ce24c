//! Blocks that take and give fixed numbers of tokens.

use serde::{Deserialize, Serialize};

use super::backlog::Backlog;
use super::clocks::checked_period;
use crate::actor::{Actor, Firing, Token, Wire};
use crate::time::IntoTime;

#[derive(Clone, Serialize, Deserialize)]
struct Block<S, T, U> {
    state: S,
    inputs: Backlog<T>,
    outputs: Backlog<U>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Cause {
    Period,
    Output,
}

impl<S, T: Token, U: Token> Block<S, T, U> {
    fn new(state: S) -> Self {
        Self { state, inputs: Backlog::new(), outputs: Backlog::new() }
    }

    fn iterate<const IN: usize, const OUT: usize>(
        &mut self,
        iteration: impl Fn(&mut S, [T; IN]) -> [U; OUT],
    ) {
        if self.inputs.len() >= IN
            && let Ok(inputs) = Vec::from_iter((0..IN).filter_map(|_| self.inputs.pop())).try_into()
        {
            self.outputs.extend(iteration(&mut self.state, inputs));
        }
    }
}

/// Runs an iteration whenever `IN` tokens have arrived. Its `OUT` results take successive microsteps.
pub fn dataflow<S: Token, T: Token, U: Token, const IN: usize, const OUT: usize>(
    state: S,
    iteration: impl Fn(&mut S, [T; IN]) -> [U; OUT] + Send + Sync + 'static,
) -> Actor<Wire<T>, Wire<U>> {
    const { assert!(IN > 0, "a block that takes no tokens needs a period: use `periodic_dataflow`") };
    Actor::new("Dataflow", Block::new(state), move |block, input: Option<T>, cx| {
        block.inputs.extend(input);
        block.iterate(&iteration);
        block.outputs.drip(cx, ())
    })
}

/// A [`dataflow`] block that runs one iteration at microstep 0 of each multiple of the period, from time 0,
/// if it has enough tokens then. Tokens that arrive faster pile up.
pub fn periodic_dataflow<S: Token, T: Token, U: Token, const IN: usize, const OUT: usize>(
    period: impl IntoTime,
    state: S,
    iteration: impl Fn(&mut S, [T; IN]) -> [U; OUT] + Send + Sync + 'static,
) -> Actor<Wire<T>, Wire<U>> {
    let period = period.into_time();
    let start = move |cx: &mut Firing<'_, '_, Cause>| {
        checked_period(period, cx);
        cx.wake_after(0, Cause::Period);
        Block::new(state.clone())
    };
    Actor::timed("Dataflow", start, move |block, input: Option<T>, cx| {
        block.inputs.extend(input);
        if cx.timer() == Some(Cause::Period) {
            cx.wake_after(checked_period(period, cx), Cause::Period);
            block.iterate(&iteration);
        }
        block.outputs.drip(cx, Cause::Output)
    })
}
