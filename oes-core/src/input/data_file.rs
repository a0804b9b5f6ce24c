//! A parameter that names a file.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::path::{self, Path, PathBuf};
use std::thread::LocalKey;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::InputError;
use super::scenario::to_table;
use crate::model::params::ParamInfo;
use crate::model::{AnyParams, Params};

/// A parameter that names a file, or a folder of files, for the model to read.
///
/// Unlike a `PathBuf`, a relative path in a scenario file starts at that file's folder, and
/// [`DataFile::all_in`] finds it among the parameters.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct DataFile(PathBuf);

// Serde passes no context, and hides a type inside an untagged enum ("a list or a file") from the format.
thread_local! {
    /// While a parameter is read: the folder of the scenario file that gave each of its strings.
    static FOLDERS: RefCell<Option<HashMap<String, PathBuf>>> = const { RefCell::new(None) };
    /// While parameters are written by `recording`: the files met so far.
    static RECORDED: RefCell<Option<Vec<DataFile>>> = const { RefCell::new(None) };
}

impl DataFile {
    /// Names the file at `path`, without opening it.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The files that `params` name at any depth, each once, in the order of the fields.
    pub fn all_in<P: Params>(params: &P) -> Result<Vec<Self>, InputError> {
        Self::all_in_any(params, P::FIELDS)
    }

    pub(crate) fn all_in_any(params: &dyn AnyParams, fields: &[ParamInfo]) -> Result<Vec<Self>, InputError> {
        let (table, files) = recording(|| to_table(params, fields));
        table.map(|_| files)
    }
}

/// Runs `read`, during which a data file named by a key of `folders` is in that folder.
pub(super) fn resolving<T>(folders: HashMap<String, PathBuf>, read: impl FnOnce() -> T) -> T {
    scoped(&FOLDERS, folders, read).0
}

/// Runs `write`, during which data files are listed, and are serialized as absolute paths.
pub(super) fn recording<T>(write: impl FnOnce() -> T) -> (T, Vec<DataFile>) {
    let (result, files) = scoped(&RECORDED, Vec::new(), write);
    (result, files.unwrap_or_default())
}

type Slot<V> = &'static LocalKey<RefCell<Option<V>>>;

fn scoped<V, T>(slot: Slot<V>, value: V, work: impl FnOnce() -> T) -> (T, Option<V>) {
    /// Restores the slot even if a user's serde code panics.
    struct Restore<V: 'static>(Slot<V>, Option<V>);
    impl<V> Drop for Restore<V> {
        fn drop(&mut self) {
            self.0.set(self.1.take());
        }
    }
    let _restore = Restore(slot, slot.replace(Some(value)));
    (work(), slot.take())
}

impl AsRef<Path> for DataFile {
    fn as_ref(&self) -> &Path {
        &self.0
    }
}

impl fmt::Display for DataFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}

impl Serialize for DataFile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let is_recording = RECORDED.with_borrow_mut(|files| {
            if let Some(files) = files.as_mut().filter(|files| !files.contains(self)) {
                files.push(self.clone());
            }
            files.is_some()
        });
        if is_recording {
            return path::absolute(&self.0).map_err(ser::Error::custom)?.serialize(serializer);
        }
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for DataFile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        if name.is_empty() {
            return Err(de::Error::custom("the file name is empty"));
        }
        if name.contains(char::is_control) {
            let advice = "put a path with backslashes in single quotes";
            return Err(de::Error::custom(format!(
                "the file name {name:?} has a control character; {advice}"
            )));
        }
        let resolved = FOLDERS.with_borrow(|folders| Some(folders.as_ref()?.get(&name)?.join(&name)));
        Ok(Self(resolved.unwrap_or_else(|| name.into())))
    }
}
