//! What theory says of a task set.

use oes_core::prelude::*;

use super::{Scheduler, Timing};

/// How many terms the analysis of one task may add up. Close to full load, a busy period has no useful bound.
const MAX_TERMS: usize = 2_000_000;

/// The worst response time of each task under a scheduler with fixed priorities.
///
/// It is the least fixed point of R = Cᵢ + Σⱼ ⌈R/Tⱼ⌉·Cⱼ over the higher priorities j. Where that exceeds the
/// period, a later job can fare worse, so all jobs of the busy period are examined. It is `None` if the
/// priorities are not fixed, the task and those above it overload the processor, or the search is too long.
pub fn worst_responses(tasks: &[Timing], scheduler: &impl Scheduler) -> Vec<Option<Time>> {
    let rank = |index: usize| (scheduler.rank(&tasks[index], Time::ZERO), index);
    let of_task = |index: usize| {
        let higher = (0..tasks.len()).filter(|&other| rank(other) < rank(index));
        worst_response(&tasks[index], &higher.map(|other| tasks[other]).collect::<Vec<_>>())
    };
    (0..tasks.len()).map(|index| scheduler.has_fixed_priorities().then(|| of_task(index))?).collect()
}

fn worst_response(task: &Timing, higher: &[Timing]) -> Option<Time> {
    // Rounding must not rule out a load of exactly 1; a load just above it runs into the limit on terms.
    if higher.iter().chain([task]).map(Timing::utilization).sum::<f64>() > 1.0 + 1e-9 {
        return None;
    }
    let ticks = |time: Time| u64::try_from(time.ticks()).ok().filter(|ticks| *ticks > 0);
    let (wcet, period) = (ticks(task.wcet)?, ticks(task.period)?);
    let (mut jobs, mut finish, mut worst) = (1, wcet, 0);
    for _ in 0..MAX_TERMS / (higher.len() + 1) {
        let demand = higher.iter().try_fold(wcet.checked_mul(jobs)?, |sum, other| {
            sum.checked_add(finish.div_ceil(ticks(other.period)?).checked_mul(ticks(other.wcet)?)?)
        })?;
        if std::mem::replace(&mut finish, demand) == demand {
            worst = worst.max(finish - (jobs - 1) * period);
            if finish <= period.checked_mul(jobs)? {
                return worst.try_into().ok().map(Time::from_ticks);
            }
            jobs += 1;
        }
    }
    None
}

/// After how long the releases repeat, unless that is past the range of the clock.
pub(super) fn hyperperiod(tasks: &[Timing]) -> Option<Time> {
    fn gcd(a: i64, b: i64) -> i64 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let mut periods = tasks.iter().map(|task| task.period.ticks());
    periods.try_fold(1, |lcm, period| (lcm / gcd(lcm, period)).checked_mul(period)).map(Time::from_ticks)
}
