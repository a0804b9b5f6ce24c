//! Finds the claims of a step that meet, for `resolve` to judge.
//!
//! A narrow step gathers all its claims. A wide one first only marks where they fall, and gathers those
//! that fell together in a second pass, so a step without contact costs one stamp for each change.

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{Claim, Explain, Op, ParticipationClaim, Place};
use super::{Audit, resolve};
use crate::model::Error;
use crate::state::Names;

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
            stamps.resize(slot + 1, 0);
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

impl<'a> Merge<'a> {
    /// Runs `check` over the effects of `width` events, once or twice, and judges their claims.
    #[inline]
    pub(crate) fn run<T>(
        buffers: &'a mut MergeBuffers,
        width: usize,
        mut check: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        const WIDE: usize = 16;
        let MergeBuffers { claims, participations, marks } = buffers;
        let mut merge = Self {
            pass: if width < WIDE { Pass::GatherAll } else { Pass::Mark },
            claims: recycle(std::mem::take(claims)),
            participations: recycle(std::mem::take(participations)),
            marks,
        };
        if merge.pass == Pass::Mark {
            merge.marks.next_step();
        }
        let checked = loop {
            let checked = check(&mut merge)?;
            if merge.pass != Pass::Mark || merge.marks.contested.is_empty() {
                break checked;
            }
            merge.pass = Pass::GatherContested;
        };
        resolve::claims(&mut merge.claims)?;
        resolve::participations(&mut merge.participations)?;
        (*claims, *participations) = (recycle(merge.claims), recycle(merge.participations));
        Ok(checked)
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

/// The first pass over a part of a wide step, made ahead of time on another thread.
#[derive(Default)]
pub(crate) struct Survey {
    marks: Marks,
    /// The number of follow-ups and whether one is immediate, if the survey can stand in for the pass.
    found: Option<(usize, bool)>,
}

impl Survey {
    pub(crate) fn discard(&mut self) {
        self.found = None;
    }

    #[cfg(feature = "parallel")]
    pub(crate) fn make<'a>(
        &'a mut self,
        now: crate::time::Time,
        check: impl FnOnce(&mut Audit<'a, '_>) -> Result<(), Error>,
    ) {
        self.marks.surveyed.clear();
        let mut merge = Merge {
            pass: Pass::Survey,
            claims: Vec::new(),
            participations: Vec::new(),
            marks: &mut self.marks,
        };
        let mut audit = Audit::new(now, Some(&mut merge));
        let found = check(&mut audit).ok().map(|()| (audit.follow_ups, audit.immediate));
        self.found = found.filter(|_| merge.participations.is_empty());
    }
}

impl<'a> Audit<'a, '_> {
    /// Takes a survey in place of the check that made it, and returns whether that was possible.
    pub(crate) fn adopt(&mut self, survey: &Survey) -> bool {
        let (Some(merge), Some((follow_ups, immediate))) = (&mut self.merge, survey.found) else {
            return false;
        };
        if merge.pass != Pass::Mark {
            return false;
        }
        for &(place, holds_alone) in &survey.marks.surveyed {
            merge.wants(place, holds_alone);
        }
        self.follow_ups += follow_ups;
        self.immediate |= immediate;
        true
    }

    /// States a claim. Without a merge it only passes or fails, and a check with one tells why.
    #[inline(always)]
    pub(super) fn claim(
        &mut self,
        place: Place,
        op: Op<'a>,
        source: &'a dyn Explain,
        names: &'a dyn Names,
    ) -> Result<(), Error> {
        let (position, holds_alone) = (self.position, op.holds_alone());
        match &mut self.merge {
            None if holds_alone => {}
            None => return Err(needs_merge()),
            Some(merge) => {
                if merge.wants(place, holds_alone) {
                    merge.claims.push(Claim { place, op, position, source, names });
                }
            }
        }
        Ok(())
    }
}

#[cold]
fn needs_merge() -> Error {
    Error::model("a change cannot be made")
}
