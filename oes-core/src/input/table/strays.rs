//! Rows that are not data: comments, rows that are commented out, and summaries of the other rows.

use super::header::Header;
use super::number::Number;
use super::records::Records;
use crate::input::InputError;
use crate::input::spelling::plain;
use crate::random::suggest::excerpt;

/// What spreadsheets call a row that sums others up, as `plain` spells it.
const SUMMARIES: &str = "total totals subtotal grandtotal sum average averages avg mean median stdev stddev \
    standarddeviation variance summe gesamt mittelwert durchschnitt totale moyenne somme promedio suma totaal";
/// The same, but also names and ordinary words.
const PERHAPS_SUMMARIES: &str = "min max minimum maximum count sd std overall summary";

/// Whether the record is marked as a comment, and cannot be a row.
pub(super) fn is_comment(record: &Records, header: &Header) -> bool {
    let Some(after_mark) = record.after_comment_mark() else { return false };
    let is_prose = after_mark.starts_with(char::is_whitespace) || record.cell(0) == "#";
    (is_prose || record.width() != header.names.len())
        && record.cells().skip(1).all(|cell| Number::parse(cell).is_none())
}

/// Looks at the rows in turn. What is doubtful in one row passes if it is the way of the whole table.
#[derive(Default)]
pub(super) struct Strays {
    first_marked: Option<InputError>,
    has_unmarked: bool,
    /// The first of the labels that may be those of summaries.
    first_label: Option<InputError>,
    has_unlabelled: bool,
    /// Whether such a label stands anywhere but at the end.
    labels_are_data: bool,
}

impl Strays {
    pub fn examine(&mut self, record: &Records, header: &Header) -> Result<(), InputError> {
        if record.after_comment_mark().is_none() {
            self.has_unmarked = true;
        } else if self.first_marked.is_none() {
            let advice = "delete the row, or put the cell in quotes if it is data";
            let cause = format!("`{}` looks commented out; {advice}", excerpt(record.cell(0)));
            self.first_marked = Some(record.error(0, cause));
        }

        let (index, label) =
            record.cells().enumerate().find(|(_, cell)| !cell.is_empty()).unwrap_or_default();
        let refusal = || {
            let advice = "delete the row, or change the label if it is data";
            record.error(
                index,
                format!("`{}` looks like a row of totals or averages; {advice}", excerpt(label)),
            )
        };
        let is_read = header.uses(index);
        let is_summary = is_among(label, SUMMARIES);
        if is_summary && !is_read {
            return Err(refusal());
        }
        let has_such_word = || {
            let words = label.split(|character: char| !character.is_alphanumeric());
            is_among(label, PERHAPS_SUMMARIES) || words.into_iter().any(|word| is_among(word, SUMMARIES))
        };
        if is_summary || (!is_read && has_such_word()) {
            self.first_label.get_or_insert_with(refusal);
        } else {
            self.has_unlabelled = true;
            self.labels_are_data |= self.first_label.is_some();
        }
        Ok(())
    }

    pub fn conclude(self) -> Result<(), InputError> {
        let marked = self.first_marked.filter(|_| self.has_unmarked);
        let label = self.first_label.filter(|_| self.has_unlabelled && !self.labels_are_data);
        marked.or(label).map_or(Ok(()), Err)
    }
}

fn is_among(label: &str, words: &str) -> bool {
    // Most labels are numbers, which need no search.
    label.contains(char::is_alphabetic) && {
        let label = plain(label);
        words.split(' ').any(|word| word == label)
    }
}
