//! The bytes of a checkpoint: a mark, the version, the length and CRC-32 of the rest, and two CBOR values,
//! the label and the state. Numbers are little-endian.

use crate::encoding::Encoded;

pub(super) const MARK: &[u8; 8] = b"OES-CKPT";
const VERSION: u32 = 2;

pub(super) fn wrap(label: &Encoded, state: &Encoded) -> Vec<u8> {
    let (label, state) = (label.bytes(), state.bytes());
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(label);
    checksum.update(state);
    let length = (label.len() + state.len()) as u64;
    let head = [&MARK[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &checksum.finalize().to_le_bytes()];
    [&head.concat(), label, state].concat()
}

/// The version, the label and the state, if they are intact. The error completes a sentence about the file.
pub(super) fn unwrap(mut bytes: &[u8]) -> Result<(u32, Encoded, Encoded), String> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], String> {
        let (first, rest) = bytes.split_first_chunk().ok_or("is truncated: it ends within its header")?;
        *bytes = rest;
        Ok(*first)
    }
    if !starts_like_checkpoint(bytes) {
        return Err("is not a checkpoint".to_owned());
    }
    let (_, version) = (take::<8>(&mut bytes)?, u32::from_le_bytes(take(&mut bytes)?));
    if !(1..=VERSION).contains(&version) {
        return Err(format!(
            "has format version {version}, but this program reads up to {VERSION}; upgrade it"
        ));
    }
    let (length, checksum) = (u64::from_le_bytes(take(&mut bytes)?), u32::from_le_bytes(take(&mut bytes)?));
    match length.checked_sub(bytes.len() as u64) {
        Some(0) if checksum == crc32fast::hash(bytes) => {}
        Some(missing @ 1..) => return Err(format!("is truncated: {missing} bytes are missing")),
        _ => return Err("is damaged: its checksum does not match".to_owned()),
    }
    let mut next = || Encoded::take_from(&mut bytes).map_err(|why| format!("is damaged: {why}"));
    Ok((version, next()?, next()?))
}

/// Whether the bytes agree with the mark as far as they go.
pub(super) fn starts_like_checkpoint(bytes: &[u8]) -> bool {
    bytes.iter().zip(MARK).all(|(byte, expected)| byte == expected)
}
