use std::fmt;
use std::str::FromStr;

use crate::model::Error;

/// One of several equal parts of an experiment. It parses from `2/4`, the third of four.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shard {
    pub(super) index: u32,
    pub(super) count: u32,
}

impl Shard {
    pub(crate) const MAX_COUNT: u32 = 100_000;
    pub(in crate::experiment) const WHOLE: Self = Self { index: 0, count: 1 };

    /// Shard `index` of `count`, counted from 0.
    ///
    /// # Errors
    /// If there is no such shard, or there are over 100,000.
    pub fn new(index: u32, count: u32) -> Result<Self, Error> {
        if !(1..=Self::MAX_COUNT).contains(&count) {
            return Err(Error::input(format!("there can be from 1 to {} shards", Self::MAX_COUNT)));
        }
        if index >= count {
            return Err(Error::input(format!("shards count from 0, so the last is {}/{count}", count - 1)));
        }
        Ok(Self { index, count })
    }

    /// Which shard this is, from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// How many shards there are.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Its scenarios and replications. They are dealt out in turn, so every shard gets its share of a
    /// slow scenario.
    pub(in crate::experiment) fn runs(
        self,
        scenarios: usize,
        replications: u64,
    ) -> impl Iterator<Item = (usize, u64)> {
        let all = u64::from(self.index)..scenarios as u64 * replications;
        all.step_by(self.count as usize).map(move |run| ((run / replications) as usize, run % replications))
    }

    pub(super) fn file_name(self) -> String {
        format!("shard-{}-of-{}.results", self.index, self.count)
    }

    pub(super) fn from_file_name(name: &str) -> Option<Self> {
        let (index, count) = name.strip_prefix("shard-")?.strip_suffix(".results")?.split_once("-of-")?;
        Self::new(index.parse().ok()?, count.parse().ok()?).ok().filter(|shard| shard.file_name() == name)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers =
            text.split_once('/').and_then(|(i, n)| i.trim().parse().ok().zip(n.trim().parse().ok()));
        let (index, count) = numbers.ok_or_else(|| Error::input("write a shard as I/N, such as 0/4"))?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
