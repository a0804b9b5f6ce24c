//! A network as text, short enough to read in a failure.

use std::fmt;

use super::network::{Network, Order};

/// The debug text of a struct, without the fields that say nothing.
fn brief(text: String) -> String {
    let mut text = text.replace(" }", ", }");
    for nothing in [": None, ", ": false, ", ": [], ", ": Any, ", ": Plain, "] {
        while let Some(end) = text.find(nothing) {
            let start = text[..end].rfind(' ').map_or(0, |space| space + 1);
            text.replace_range(start..end + nothing.len(), "");
        }
    }
    text.replace("up_to: 0, ", "").replace("rank: 0, ", "").replace(", }", " }").replace("RoleSpec ", "")
}

impl fmt::Debug for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { station, work, priority, rank, patience, units, branches, carries, .. } = self;
        let Self { key, share, batch, takes, puts, stores, .. } = self;
        write!(
            f,
            "s{station} {{ work: {work:?}, priority: {priority:?}, rank: {rank}, patience: {patience:?}, \
             units: {units:?}, branches: {branches:?}, carries: {carries:?}, key: {key:?}, \
             share: {share:?}, batch: {batch:?}, takes: {takes:?}, puts: {puts:?}, stores: {stores:?} }}"
        )
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { salt, beat, grain, ties, end, pools, stations, stocks, cues } = self;
        writeln!(f, "salt {salt}, {beat} ticks a beat, grain {grain}, ties {ties}, end {end:?}")?;
        let pools = pools.iter().enumerate().map(|(index, pool)| format!("p{index}: {pool:?}"));
        let stations = stations.iter().enumerate().map(|(index, station)| format!("s{index}: {station:?}"));
        let stocks = stocks.iter().enumerate().map(|(index, stock)| format!("k{index}: {stock:?}"));
        let cues = cues.iter().map(|(time, action)| format!("at {time}: {action:?}"));
        pools
            .chain(stations)
            .chain(stocks)
            .chain(cues)
            .try_for_each(|line| writeln!(f, "  {}", brief(line).replace(" { }", "")))
    }
}
