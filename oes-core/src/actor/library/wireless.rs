//! A wireless channel.

use rand::RngExt;

use crate::actor::{Actor, Firing, Token, Wire};

/// A medium in a plane that delays each token by the distance that it travels, and may lose it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Channel {
    speed: f64,
    range: f64,
    loss: f64,
}

impl Channel {
    /// A channel with this distance per time unit, which reaches everywhere and loses nothing.
    pub fn new(speed: f64) -> Self {
        Self { speed, range: f64::INFINITY, loss: 0.0 }
    }

    /// Tokens reach no receiver that is farther than this from their sender.
    pub fn with_range(self, range: f64) -> Self {
        Self { range, ..self }
    }

    /// Each receiver misses each token with this probability, independently.
    pub fn with_loss(self, loss: f64) -> Self {
        Self { loss, ..self }
    }

    /// What is heard at a position. The actor has an input channel for each sender's position, and delays as
    /// a [`time_delay`](super::time_delay) does; tokens do not interfere.
    pub fn receiver<T: Token>(
        self,
        position: [f64; 2],
        senders: &[[f64; 2]],
    ) -> Actor<Vec<Wire<T>>, Wire<T>> {
        let distances: Vec<_> =
            senders.iter().map(|[x, y]| libm::hypot(x - position[0], y - position[1])).collect();
        let (count, placed) = (distances.len(), distances.iter().all(|distance| distance.is_finite()));
        let start = move |cx: &mut Firing<'_, '_, T>| {
            let channels = cx.no_inputs::<Vec<Wire<T>>>().len();
            if channels != count {
                cx.fail(format_args!(
                    "it has {channels} input channels and the positions of {count} senders"
                ));
            }
            if !placed {
                cx.fail("a position is not finite");
            }
            self.check().unwrap_or_else(|why| cx.fail(why));
        };
        Actor::timed("WirelessReceiver", start, move |(), inputs: Vec<Option<T>>, cx| {
            for (token, distance) in inputs.into_iter().zip(&distances) {
                if let Some(token) =
                    token.filter(|_| *distance <= self.range && !cx.rng().random_bool(self.loss))
                {
                    cx.postpone(distance / self.speed, token);
                }
            }
            cx.timer()
        })
        .with_independence("output", "input")
    }

    fn check(self) -> Result<(), String> {
        let Self { speed, range, loss } = self;
        if speed.is_nan() || speed <= 0.0 {
            Err(format!("the speed {speed} is not above 0"))
        } else if range.is_nan() || range < 0.0 {
            Err(format!("the range {range} is not 0 or more"))
        } else if !(0.0..=1.0).contains(&loss) {
            Err(format!("the loss {loss} is not between 0 and 1"))
        } else {
            Ok(())
        }
    }
}
