//! Checkpoints that must be refused, and files that must survive.

use std::collections::HashMap;
use std::fs;

use oes_core::prelude::*;
use tempfile::tempdir;

use crate::assert_refused;
use crate::frozen::{Shop, shop};
use crate::models::Desk;

#[test]
fn a_checkpoint_cut_off_or_changed_at_any_byte_is_refused() {
    let whole = shop(1).to_checkpoint().unwrap();
    for at in 0..whole.len() {
        assert_refused(Simulation::<Shop>::from_checkpoint(&whole[..at]), &["is truncated"]);
        let mut changed = whole.clone();
        changed[at] ^= 4;
        assert!(Simulation::<Shop>::from_checkpoint(&changed).is_err(), "byte {at}");
    }
    assert_refused(Simulation::<Shop>::from_checkpoint(&[&whole[..], b"\n"].concat()), &["is damaged"]);
}

#[test]
fn a_refusal_names_the_file_and_the_cause() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("monday.checkpoint");
    assert_refused(Simulation::<Shop>::restore(&path), &["cannot read", "monday.checkpoint"]);
    assert_refused(Simulation::<Shop>::restore(&folder), &["not an ordinary file"]);
    shop(1).save(&path).unwrap();
    assert_refused(Simulation::<Desk>::restore(&path), &["monday.checkpoint", "model shop, not of desk"]);

    let whole = fs::read(&path).unwrap();
    let newer = [&whole[..8], &[3], &whole[9..]].concat();
    for (bytes, cause) in [
        (&whole[..whole.len() - 10], "is truncated: 10 bytes are missing"),
        (&newer, "has format version 3"),
        (b"arrival,duration\n", "is not a checkpoint"),
    ] {
        fs::write(&path, bytes).unwrap();
        assert_refused(Simulation::<Shop>::restore(&path), &[&format!("monday.checkpoint {cause}")]);
    }
}

#[test]
fn saving_replaces_a_checkpoint_and_nothing_else() {
    let folder = tempdir().unwrap();
    let (path, data) = (folder.path().join("a"), folder.path().join("jobs.csv"));
    [1, 2].into_iter().for_each(|seed| shop(seed).save(&path).unwrap());
    assert_eq!(Simulation::<Shop>::restore(&path).unwrap().settings().seed, 2);

    fs::write(&data, "arrival\n1\n").unwrap();
    assert_refused(shop(1).save(&data), &["jobs.csv", "is not a checkpoint"]);
    assert_refused(shop(1).save(&folder), &["not an ordinary file"]);
    assert_refused(shop(1).save(folder.path().join("no/a")), &["cannot write"]);
    assert_eq!(fs::read_to_string(&data).unwrap(), "arrival\n1\n");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

/// Versions of one model, each in a module, with its events in an order and a variable of a type.
macro_rules! versions {
    ($($version:ident: $first:ident, $second:ident, $Held:ty = $held:expr;)*) => {$(
        mod $version {
            use super::*;

            #[derive(Model, Clone, Serialize, Deserialize)]
            #[oes(events($first, $second))]
            pub struct Door {
                pub held: $Held,
            }

            impl Rule<Door> for Open {
                fn on(&self, _: &Context<Door>) -> impl Effects<Door> {}
            }

            impl Rule<Door> for Close {
                fn on(&self, _: &Context<Door>) -> impl Effects<Door> {}
            }

            impl Setup for Door {
                fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
                    init.schedule(Open.at(1));
                    Ok(Self { held: $held })
                }
            }
        }
    )*};
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Open;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Close;

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Deadline {
    At(Time),
}

versions! {
    original: Open, Close, Time = Time::from_ticks(i64::MAX - 2);
    reordered: Close, Open, Time = Time::ZERO;
    retyped: Open, Close, i64 = 0;
    untagged: Open, Close, Deadline = Deadline::At(Time::from(2));
    hashed: Open, Close, HashMap<u32, f64> = (0..50).map(|key| (key, f64::INFINITY)).collect();
}

fn checkpoint<M: Model<Params = ()>>() -> Result<Vec<u8>, Error> {
    Simulation::<M>::new((), 1)?.to_checkpoint()
}

#[test]
fn a_checkpoint_of_the_model_before_its_types_changed_is_refused() {
    let bytes = checkpoint::<original::Door>().unwrap();
    let same = Simulation::<original::Door>::from_checkpoint(&bytes).unwrap();
    assert_eq!(same.state().vars().held.ticks(), i64::MAX - 2);
    assert_refused(
        Simulation::<reordered::Door>::from_checkpoint(&bytes),
        &["another version of door", "had `event Open()` where this has `event Close()`"],
    );
    assert_refused(Simulation::<retyped::Door>::from_checkpoint(&bytes), &["held: Time", "held: i64"]);
}

#[test]
fn a_state_that_would_come_back_changed_is_refused_when_it_is_saved() {
    assert_refused(checkpoint::<untagged::Door>(), &["the state cannot be saved", "untagged"]);
    let bytes = checkpoint::<hashed::Door>().unwrap();
    assert_eq!(
        Simulation::<hashed::Door>::from_checkpoint(&bytes).unwrap().state().vars().held[&49],
        f64::INFINITY
    );
}
