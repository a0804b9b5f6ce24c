//! The bytes of a checkpoint: a mark, the version, the length and CRC-32 of the rest, and two CBOR values,
//! the label and the state. Numbers are little-endian.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::model::outline::{FieldOutline, ModelOutline};
use crate::model::{Error, ParamInfo};

pub(super) const MARK: &[u8; 8] = b"OES-CKPT";
const VERSION: u32 = 1;

/// Which model a state belongs to.
#[derive(Serialize, Deserialize)]
pub(super) struct Label {
    model: String,
    /// A line for each type, in order, since the state names types by their position.
    types: Vec<String>,
}

impl Label {
    pub(super) fn new(model: &str, params: &[ParamInfo], outline: &ModelOutline) -> Self {
        let names: Vec<_> = params.iter().map(|param| param.name).collect();
        let mut types = vec![format!("parameters({})", names.join(", "))];
        list_types("", outline, &mut types);
        Self { model: model.to_owned(), types }
    }

    fn check(&self, own: &Self) -> Result<(), String> {
        if self.model != own.model {
            return Err(format!("is a checkpoint of the model {}, not of {}", self.model, own.model));
        }
        let line =
            |label: &Self, at| label.types.get(at).map_or("nothing".to_owned(), |it| format!("`{it}`"));
        let lines = (0..self.types.len().max(own.types.len())).map(|at| (line(self, at), line(own, at)));
        lines.into_iter().find(|(then, now)| then != now).map_or(Ok(()), |(then, now)| {
            Err(format!(
                "was saved by another version of {}, which had {then} where this has {now}",
                own.model
            ))
        })
    }
}

fn list_types(within: &str, outline: &ModelOutline, types: &mut Vec<String>) {
    let field = |FieldOutline { name, type_text, level, .. }: &FieldOutline| {
        // Compilers differ in how they space the tokens of a type.
        let type_text: String = type_text.split_whitespace().collect();
        format!("{}{name}: {type_text}", if level.is_some() { "level " } else { "" })
    };
    let mut add = |kind: &str, fields: &[FieldOutline]| {
        types.push(format!("{within}{kind}({})", fields.iter().map(field).collect::<Vec<_>>().join(", ")));
    };
    add("variables", &outline.variables);
    outline.objects.iter().for_each(|object| add(&format!("object {}", object.name), &object.fields));
    for event in &outline.events {
        // Rules name an activity's roles by position too.
        let roles = event.activity.iter().flat_map(|activity| &activity.roles);
        let roles: String =
            roles.filter_map(|role| role.split(':').next()).flat_map(|name| [" ", name]).collect();
        add(&format!("event {}{roles}", event.name), &event.fields);
    }
    for component in &outline.components {
        list_types(&format!("{within}{}: ", component.name), component, types);
    }
}

pub(super) fn encode(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).map_err(|why| cannot_save(&why.to_string()))?;
    Ok(bytes)
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    ciborium::from_reader(bytes).map_err(|error| match error {
        ciborium::de::Error::Semantic(_, why) => why,
        other => other.to_string(),
    })
}

/// Compares a state with what it gave when it was read and written again.
pub(super) fn check_round_trip(
    state: &[u8],
    returned: Result<Result<Vec<u8>, Error>, String>,
) -> Result<(), Error> {
    // Only the counts of the bytes, since a `HashMap` comes back in another order.
    let census = |bytes: &[u8]| {
        let mut counts = [0_usize; 256];
        bytes.iter().for_each(|byte| counts[usize::from(*byte)] += 1);
        counts
    };
    let returned = returned.map_err(|why| cannot_save(&format!("it does not read back: {why}")))??;
    if census(state) == census(&returned) {
        Ok(())
    } else {
        Err(cannot_save("it reads back as another state"))
    }
}

fn cannot_save(why: &str) -> Error {
    Error::model(format!("the state cannot be saved: {why}")).with_help(
        "each type must deserialize to what it serialized; a `Time` inside `#[serde(untagged)]` or \
         `#[serde(flatten)]` does not",
    )
}

pub(super) fn wrap(label: &Label, state: &[u8]) -> Result<Vec<u8>, Error> {
    let label = encode(label)?;
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&label);
    checksum.update(state);
    let length = (label.len() + state.len()) as u64;
    let head = [&MARK[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &checksum.finalize().to_le_bytes()];
    Ok([&head.concat(), &label, state].concat())
}

/// The state, if it is intact and of the model labelled. The error completes a sentence about the file.
pub(super) fn unwrap<'a>(own: &Label, mut bytes: &'a [u8]) -> Result<&'a [u8], String> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], String> {
        let (first, rest) = bytes.split_first_chunk().ok_or("is truncated: it ends within its header")?;
        *bytes = rest;
        Ok(*first)
    }
    if !starts_like_checkpoint(bytes) {
        return Err("is not a checkpoint".to_owned());
    }
    let (_, version) = (take::<8>(&mut bytes)?, u32::from_le_bytes(take(&mut bytes)?));
    if version != VERSION {
        return Err(format!("has format version {version}, but this program reads {VERSION}; upgrade it"));
    }
    let (length, checksum) = (u64::from_le_bytes(take(&mut bytes)?), u32::from_le_bytes(take(&mut bytes)?));
    match length.checked_sub(bytes.len() as u64) {
        Some(0) if checksum == crc32fast::hash(bytes) => {}
        Some(missing @ 1..) => return Err(format!("is truncated: {missing} bytes are missing")),
        _ => return Err("is damaged: its checksum does not match".to_owned()),
    }
    let label: Label = ciborium::from_reader(&mut bytes).map_err(|why| format!("is damaged: {why}"))?;
    label.check(own).map(|()| bytes)
}

/// Whether the bytes agree with the mark as far as they go.
pub(super) fn starts_like_checkpoint(bytes: &[u8]) -> bool {
    bytes.iter().zip(MARK).all(|(byte, expected)| byte == expected)
}
