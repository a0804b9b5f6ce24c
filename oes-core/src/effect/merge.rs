//! Finds the claims of a step that meet, for `resolve` to judge.
//!
//! A narrow step gathers all its claims. A wide one first only marks where they fall, and gathers those
//! that fell together in a second pass, so a step without contact costs one stamp for each change.

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{Claim, Explain, Op, ParticipationClaim, Place};
use super::protocol::needs_merge;
use super::{Audit, resolve};
use crate::model::Error;
use crate::state::Names;
use crate::time::Time;

/// The memory that merging keeps from step to step.
#[derive(Default)]
pub(crate) struct MergeBuffers {
    /// Always empty: only their capacity is kept.
    claims: Vec<[u128; CLAIM_WORDS]>,
    participations: Vec<[usize; PARTICIPATION_WORDS]>,
    marks: Marks,
}

const CLAIM_WORDS: usize = size_of::<Claim<'_>>() / size_of::<u128>();
const PARTICIPATION_WORDS: usize = size_of::<ParticipationClaim<'_>>() / size_of::<usize>();

/// Reuses a vector's memory for another item type of the same layout, such as one with another lifetime.
fn recycle<From, To>(mut items: Vec<From>) -> Vec<To> {
    items.clear();
    items.into_iter().map_while(|_| None).collect()
}

#[derive(Default)]
struct Marks {
    step: u32,
    /// For each store and field: the step that last touched each slot.
    stamps: FxHashMap<(u64, u32), Vec<u32>>,
    contested: FxHashSet<Place>,
    /// The places of a survey, each with whether its claim holds alone.
    surveyed: Vec<(Place, bool)>,
}

impl Marks {
    fn next_step(&mut self) {
        self.contested.clear();
        self.step = self.step.checked_add(1).unwrap_or_else(|| {
            self.stamps.clear();
            1
        });
    }

    #[inline]
    fn mark(&mut self, place: Place, holds_alone: bool) {
        let stamps = self.stamps.entry((place.store, place.field)).or_default();
        let slot = place.object.slot() as usize;
        if stamps.len() <= slot {
            stamps.resize(slot.saturating_add(1), 0);
        }
        if std::mem::replace(&mut stamps[slot], self.step) == self.step || !holds_alone {
            self.contested.insert(place);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    GatherAll,
    Mark,
    GatherContested,
    #[cfg_attr(not(feature = "parallel"), expect(dead_code))]
    Survey,
}

pub(crate) struct Merge<'a> {
    pass: Pass,
    claims: Vec<Claim<'a>>,
    participations: Vec<ParticipationClaim<'a>>,
    marks: &'a mut Marks,
}

/// How many events a step has, and the surveys of all its stretches if other threads have made them.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Breadth<'a> {
    pub(crate) events: usize,
    pub(crate) surveys: &'a [Survey],
}

impl Breadth<'_> {
    pub(crate) const ONE: Self = Self { events: 1, surveys: &[] };
}

impl<'a> Merge<'a> {
    /// Runs `check` over the effects of a step, once or twice, and judges their claims. `admit` sees what
    /// else the check has found.
    pub(crate) fn run(
        buffers: &'a mut MergeBuffers,
        now: Time,
        breadth: Breadth<'_>,
        check: &dyn Fn(&mut Audit<'a, '_>) -> Result<(), Error>,
        mut admit: impl FnMut(&Audit<'a, '_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        const WIDE: usize = 16;
        let MergeBuffers { claims, participations, marks } = buffers;
        let mut merge = Self {
            pass: if breadth.events < WIDE { Pass::GatherAll } else { Pass::Mark },
            claims: recycle(std::mem::take(claims)),
            participations: recycle(std::mem::take(participations)),
            marks,
        };
        if merge.pass == Pass::Mark {
            merge.marks.next_step();
        }
        loop {
            let mut audit = Audit::new(now, Some(&mut merge));
            if !audit.adopt(breadth.surveys) {
                check(&mut audit)?;
            }
            admit(&audit)?;
            if merge.pass != Pass::Mark || merge.marks.contested.is_empty() {
                break;
            }
            merge.pass = Pass::GatherContested;
        }
        resolve::claims(&mut merge.claims)?;
        resolve::participations(&mut merge.participations)?;
        (*claims, *participations) = (recycle(merge.claims), recycle(merge.participations));
        Ok(())
    }

    #[inline(never)]
    fn add(&mut self, claim: Claim<'a>) {
        if self.wants(claim.place, claim.op.holds_alone()) {
            self.claims.push(claim);
        }
    }

    /// Whether the claim is wanted in full.
    #[inline]
    fn wants(&mut self, place: Place, holds_alone: bool) -> bool {
        let contested = &mut self.marks.contested;
        match self.pass {
            Pass::GatherAll => true,
            Pass::Survey => {
                self.marks.surveyed.push((place, holds_alone));
                false
            }
            Pass::GatherContested => contested.contains(&place) || contested.contains(&place.whole()),
            Pass::Mark if place.field == Place::WHOLE => {
                contested.insert(place);
                false
            }
            Pass::Mark => {
                self.marks.mark(place, holds_alone);
                false
            }
        }
    }

    pub(super) fn add_participation(&mut self, claim: ParticipationClaim<'a>) {
        if self.pass != Pass::GatherContested {
            self.participations.push(claim);
        }
    }
}

/// The first pass over a stretch of a wide step, made ahead of time on another thread.
#[derive(Default)]
pub struct Survey {
    marks: Marks,
    /// The number of follow-ups and whether one is immediate, if the survey can stand in for the pass.
    found: Option<(usize, bool)>,
}

#[cfg(feature = "parallel")]
impl Survey {
    pub(crate) fn discard(&mut self) {
        self.found = None;
    }

    pub(crate) fn make<'a>(&'a mut self, now: Time, check: &dyn Fn(&mut Audit<'a, '_>) -> Result<(), Error>) {
        self.marks.surveyed.clear();
        let (claims, participations) = Default::default();
        let mut merge = Merge { pass: Pass::Survey, claims, participations, marks: &mut self.marks };
        let mut audit = Audit::new(now, Some(&mut merge));
        let found =
            (check(&mut audit).is_ok() && audit.vanished == 0).then_some((audit.follow_ups, audit.immediate));
        self.found = found.filter(|_| merge.participations.is_empty());
    }
}

impl<'a> Audit<'a, '_> {
    /// Takes the surveys in place of the checks that made them, and returns whether that was possible.
    fn adopt(&mut self, surveys: &[Survey]) -> bool {
        let Some(merge) = self.merge.as_mut().filter(|merge| merge.pass == Pass::Mark) else { return false };
        if surveys.is_empty() || surveys.iter().any(|survey| survey.found.is_none()) {
            return false;
        }
        for survey in surveys {
            for &(place, holds_alone) in &survey.marks.surveyed {
                merge.wants(place, holds_alone);
            }
            let (follow_ups, immediate) = survey.found.unwrap_or_default();
            self.follow_ups = self.follow_ups.saturating_add(follow_ups);
            self.immediate |= immediate;
        }
        true
    }

    /// States a claim. Without a merge it only passes or fails, and a check with one tells why.
    #[inline(always)]
    pub(crate) fn claim(
        &mut self,
        place: Place,
        op: Op<'a>,
        source: &'a dyn Explain,
        names: &'a dyn Names,
    ) -> Result<(), Error> {
        match &mut self.merge {
            None if op.holds_alone() => {}
            None => return Err(needs_merge()),
            Some(merge) => merge.add(Claim { place, op, position: self.position, source, names }),
        }
        Ok(())
    }
}
