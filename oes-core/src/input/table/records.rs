//! Splits text into lines of cells.

use csv::{Reader, ReaderBuilder, StringRecord};

use crate::input::InputError;

/// A cursor over the records that are not blank.
pub(super) struct Records<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    record: StringRecord,
    /// The current record as it was written.
    source: &'a str,
    /// The line on which the current record starts.
    pub line: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        let reader =
            builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
        Self { text, reader, record: StringRecord::new(), source: "", line: 0 }
    }

    /// Moves to the next record, if there is one.
    pub fn advance(&mut self) -> Result<bool, InputError> {
        loop {
            let start = self.reader.position().clone();
            if !self
                .reader
                .read_record(&mut self.record)
                .map_err(|error| InputError::new(error.to_string()))?
            {
                return Ok(false);
            }
            let consumed = &self.text[start.byte() as usize..self.reader.position().byte() as usize];
            self.source = consumed.trim_start_matches('\n');
            self.line = start.line() as usize + consumed.len() - self.source.len();
            if self.cells().any(|cell| !cell.is_empty()) {
                return Ok(true);
            }
        }
    }

    /// Refuses a stray quotation mark, which would swallow the following rows without a trace.
    pub fn check_quotes(&self) -> Result<(), InputError> {
        let closed = |cell: &str| self.source.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
        match self.record.iter().position(|cell| cell.contains('\n') && !closed(cell)) {
            Some(index) => Err(self.error(index, "a quotation mark opens this cell, but none closes it")),
            None => Ok(()),
        }
    }

    /// The rest of the first cell, if the line starts with the mark of a comment.
    pub fn after_comment_mark(&self) -> Option<&str> {
        let line = self.source.trim_start_matches(' ');
        (line.starts_with('#') || line.starts_with("//")).then(|| self.cell(0).trim_start_matches(['#', '/']))
    }

    pub fn width(&self) -> usize {
        self.record.len()
    }

    /// The cell at `index` without its padding; empty if the record is shorter.
    pub fn cell(&self, index: usize) -> &str {
        let padded = self.record.get(index).unwrap_or_default();
        let cell = padded.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}'));
        // After a space, as in `1, "a"`, quotation marks reach us as part of the cell.
        let unquoted = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        unquoted.filter(|_| padded.starts_with(' ')).unwrap_or(cell)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|index| self.cell(index))
    }

    /// An error at the cell at `index`.
    pub fn error(&self, index: usize, cause: impl Into<String>) -> InputError {
        InputError::new(cause).at(self.line, Some(index + 1))
    }
}
