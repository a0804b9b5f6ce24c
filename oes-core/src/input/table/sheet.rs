//! A table whose layout is known, and the walk over its rows.

use std::path::Path;

use super::header::{self, Column, Header};
use super::number::Number;
use super::records::Records;
use super::row::{Fault, RowReader};
use super::strays::{Strays, is_comment};
use crate::input::{InputError, text};
use crate::random::suggest::excerpt;

const LIMIT_MIB: u64 = 256;

pub(super) struct Sheet<'a> {
    path: &'a Path,
    text: String,
    header: Header,
    pub may_be_empty: bool,
}

impl<'a> Sheet<'a> {
    pub fn open(path: &'a Path, fields: &[&str]) -> Result<Self, InputError> {
        Self::new(path, text::read(path, LIMIT_MIB)?, fields)
    }

    pub fn new(path: &'a Path, text: String, fields: &[&str]) -> Result<Self, InputError> {
        let header = Header::find(&text, fields).map_err(|error| error.in_file(path))?;
        Ok(Self { path, text, header, may_be_empty: false })
    }

    pub fn into_columns(self) -> Vec<Column> {
        self.header.columns
    }

    /// Calls `read` with the line and the cells of each row.
    pub fn for_each_row(
        &self,
        read: &mut dyn FnMut(usize, RowReader) -> Result<(), Fault>,
    ) -> Result<(), InputError> {
        let rows = self.check_shape().and_then(|decimal_mark| {
            self.walk(&mut |record| {
                let row = RowReader::new(record, &self.header.columns, decimal_mark);
                read(record.line, row).map_err(|fault| self.explain(fault, record))
            })
        });
        rows.map_err(|error| self.header.blame(error).in_file(self.path))
    }

    fn walk(&self, visit: &mut dyn FnMut(&Records) -> Result<(), InputError>) -> Result<(), InputError> {
        let mut records = Records::new(&self.text, self.header.delimiter);
        while records.advance()? {
            records.check_quotes()?;
            // Files that were joined end to end repeat their header.
            let is_header = records.line <= self.header.line || records.cells().eq(&self.header.names);
            if !is_header && !is_comment(&records, &self.header) {
                visit(&records)?;
            }
        }
        Ok(())
    }

    /// Checks that the rows fit the header, and returns the decimal mark if the file leaves no doubt of it.
    fn check_shape(&self) -> Result<Option<char>, InputError> {
        let (mut points, mut commas, mut first_width) = (false, false, None);
        let mut strays = Strays::default();
        self.walk(&mut |record| {
            self.check_width(record, *first_width.get_or_insert(record.width()))?;
            strays.examine(record, &self.header)?;
            let numbers =
                self.header.columns.iter().filter_map(|column| Number::parse(record.cell(column.index)));
            for number in numbers.filter(|number| !number.ambiguous) {
                points |= number.mark == Some('.');
                commas |= number.mark == Some(',');
            }
            Ok(())
        })?;
        strays.conclude()?;
        if first_width.is_none() && !self.may_be_empty {
            return Err(InputError::new("there are no rows below the header").at(self.header.line, None));
        }
        Ok(match (points, commas) {
            (true, false) => Some('.'),
            (false, true) => Some(','),
            (false, false) if self.header.delimiter == b',' => Some('.'),
            _ => None,
        })
    }

    /// A row may stop early. It may be wider than the header only by empty cells that all rows have, as
    /// anything else suggests that a delimiter inside a value has shifted the cells.
    fn check_width(&self, record: &Records, first_width: usize) -> Result<(), InputError> {
        let (width, named) = (record.width(), self.header.names.len());
        let uneven = width != first_width && width.max(first_width) > named;
        if uneven || record.cells().skip(named).any(|cell| !cell.is_empty()) {
            let delimiter = char::from(self.header.delimiter);
            let first_row =
                if width > named { String::new() } else { format!(", the first row {first_width}") };
            let counts = format!("this row has {width} cells{first_row} and the header {named}");
            let advice = format!("name every column, and put a value that contains {delimiter:?} in quotes");
            return Err(record.error(named, format!("{counts}; {advice}")));
        }
        Ok(())
    }

    fn explain(&self, fault: Fault, record: &Records) -> InputError {
        match fault {
            Fault::Cell(Column { field, index }, cause) => {
                record.error(index, format!("in `{field}`, {cause}"))
            }
            Fault::Other(cause) => InputError::new(cause).at(record.line, None),
            Fault::Missing(field) => match header::number_of(&self.header.columns, &field) {
                Some(number) => record.error(number - 1, format!("`{field}` is empty, but needs a value")),
                None => {
                    let found = excerpt(&self.header.names.join(", "));
                    InputError::new(format!("the header has no column `{field}`, only {found}"))
                        .at(self.header.line, None)
                }
            },
        }
    }
}
