//! Tables: CSV files and their relatives.

mod cell;
mod header;
mod number;
mod reader;
mod records;
mod row;
mod sheet;
mod strays;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use self::header::Column;
pub use self::reader::TableReader;
use self::sheet::Sheet;
use super::InputError;
use crate::random::Dist;

/// Reads the numbers in one `column` of a CSV file as a distribution in which every row is equally likely.
pub fn read_empirical(path: impl AsRef<Path>, column: &str) -> Result<Dist, InputError> {
    let path = path.as_ref();
    let mut values = Vec::new();
    Sheet::open(path, &[column])?.for_each_row(&mut |_, row| row.only_number().map(|x| values.push(x)))?;
    Dist::empirical(values).map_err(|error| InputError::new(error.to_string()).in_file(path))
}

/// The rows of a CSV file with their places in it, so that a model can refuse a value.
///
/// ```no_run
/// use oes_core::input::Table;
///
/// #[derive(serde::Deserialize)]
/// struct Job {
///     duration: f64,
///     priority: Option<i32>,
/// }
///
/// let jobs = Table::<Job>::read("jobs.csv")?
///     .require("duration", "must not be negative", |job| job.duration >= 0.0)?
///     .into_rows();
/// # Ok::<(), oes_core::input::InputError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Table<Row> {
    rows: Vec<Row>,
    lines: Vec<usize>,
    columns: Vec<Column>,
    path: PathBuf,
}

impl<Row: DeserializeOwned> Table<Row> {
    /// Reads the rows of a CSV file, in the file's order. There must be at least one.
    ///
    /// `Row` is a struct whose fields name the columns. A field that is an `Option` or has a
    /// `#[serde(default)]` may lack its column, or have empty cells.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        TableReader::new().read(path)
    }
}

impl<Row> Table<Row> {
    /// The rows, in the file's order.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Gives up the places and keeps the rows.
    pub fn into_rows(self) -> Vec<Row> {
        self.rows
    }

    /// Refuses the first row that is not `valid`, as [`refuse`](Self::refuse) does.
    pub fn require(
        self,
        column: &str,
        cause: &str,
        mut valid: impl FnMut(&Row) -> bool,
    ) -> Result<Self, InputError> {
        match self.rows.iter().position(|row| !valid(row)) {
            Some(index) => Err(self.refuse(index, column, cause)),
            None => Ok(self),
        }
    }

    /// An error at the cell of `rows()[index]` in `column`. The `cause` reads on from the column's name:
    /// "must not be negative".
    pub fn refuse(&self, index: usize, column: &str, cause: impl Display) -> InputError {
        let error = InputError::new(format!("`{column}` {cause}")).in_file(&self.path);
        match self.lines.get(index) {
            Some(&line) => error.at(line, header::number_of(&self.columns, column)),
            None => error,
        }
    }
}
