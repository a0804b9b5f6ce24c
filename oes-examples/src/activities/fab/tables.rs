//! The tables of a fab, and how their cells are written.

use std::fmt::Display;
use std::path::Path;

use oes_core::input::{InputError, Table, TableReader};
use oes_core::prelude::*;

use super::plant::Spread;

/// No time may be longer, in minutes, so that sums of them stay within the range of the clock.
const LONGEST: f64 = 1e8;

pub(super) const UNITS: [&str; 4] = ["min", "hr", "day", "sec"];

macro_rules! small_fab {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("small/", $name)))),*] };
}

const SMALL_FAB: [(&str, &str); 12] = small_fab!(
    "WIP.txt" "attach.txt" "downcal.txt" "fromto.txt" "order.txt" "part.txt" "pmcal.txt" "route_a.txt" "route_b.txt"
    "setup.txt" "setupgrp.txt" "tool.txt.1l"
);

pub(super) type Read<T> = Result<T, InputError>;

/// The cells that are not empty, by column.
pub(super) struct Sheet(Table<Map<String, String>>);

#[derive(Clone, Copy)]
pub(super) struct Row<'a>(&'a Sheet, usize);

impl Sheet {
    /// A file of the folder, or else of the small fab. Spaces separate the columns' names.
    pub(super) fn read(folder: Option<&Path>, name: &str, columns: &str) -> Read<Self> {
        let reader = TableReader::new().columns(columns.split(' ')).allow_empty();
        let built_in = || SMALL_FAB.iter().find(|(own, _)| *own == name).map_or("", |(_, text)| text);
        folder.map_or_else(|| reader.parse(name, built_in()), |path| reader.read(path.join(name))).map(Self)
    }

    pub(super) fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.0.rows().len()).map(|position| Row(self, position))
    }

    /// The rows by their name in this column.
    pub(super) fn index(&self, column: &str) -> Read<Index<'_>> {
        let mut positions = Map::new();
        for row in self.rows() {
            if positions.insert(row.name(column)?, row.1).is_some() {
                return row.refuse(column, "repeats the name of an earlier row");
            }
        }
        Ok(Index(self, positions))
    }

    pub(super) fn refuse<T>(&self, column: &str, cause: &str) -> Read<T> {
        Err(self.0.refuse(usize::MAX, column, cause))
    }
}

pub(super) struct Index<'a>(&'a Sheet, Map<&'a str, usize>);

impl<'a> Index<'a> {
    /// The row that a cell of another table names.
    pub(super) fn find(&self, from: Row<'_>, column: &str, file: &str) -> Read<Row<'a>> {
        let name = from.name(column)?;
        match self.1.get(name) {
            Some(position) => Ok(Row(self.0, *position)),
            None => from.refuse(column, format_args!("is `{name}`, which {file} does not list")),
        }
    }
}

impl<'a> Row<'a> {
    pub(super) fn position(self) -> usize {
        self.1
    }

    pub(super) fn refuse<T>(self, column: &str, cause: impl Display) -> Read<T> {
        Err(self.0.0.refuse(self.1, column, cause))
    }

    pub(super) fn text(self, column: &str) -> &'a str {
        self.0.0.rows()[self.1].get(column).map_or("", String::as_str)
    }

    pub(super) fn has(self, column: &str) -> bool {
        !self.text(column).is_empty()
    }

    pub(super) fn name(self, column: &str) -> Read<&'a str> {
        if self.has(column) { Ok(self.text(column)) } else { self.refuse(column, "needs a value") }
    }

    /// Whether the cell has this word, where any other is allowed too.
    pub(super) fn says(self, column: &str, word: &str) -> Read<bool> {
        match self.text(column) {
            text if text != word && text.eq_ignore_ascii_case(word) => {
                self.refuse(column, format_args!("is `{text}`; write it as `{word}`"))
            }
            text => Ok(text == word),
        }
    }

    /// The position of the cell among these words, of which one may be empty.
    pub(super) fn choice(self, column: &str, words: &[&str]) -> Read<usize> {
        let text = self.text(column);
        match words.iter().position(|word| *word == text) {
            Some(position) => Ok(position),
            None => self.refuse(column, format_args!("is `{text}`, but must be one of {words:?}")),
        }
    }

    pub(super) fn number(self, column: &str, most: f64) -> Read<f64> {
        let text = self.name(column)?;
        match text.parse() {
            Ok(number) if (0.0..=most).contains(&number) => Ok(number),
            _ => self.refuse(column, format_args!("is `{text}`, but must be a number from 0 to {most}")),
        }
    }

    pub(super) fn whole(self, column: &str, least: u32, most: u32) -> Read<u32> {
        let text = self.name(column)?;
        match text.parse::<f64>() {
            Ok(own) if own.fract() == 0.0 && (least.into()..=most.into()).contains(&own) => Ok(own as u32),
            _ => self.refuse(
                column,
                format_args!("is `{text}`, but must be a whole number from {least} to {most}"),
            ),
        }
    }

    /// In minutes.
    pub(super) fn time(self, column: &str, unit: &str) -> Read<f64> {
        self.name(column)?;
        let minutes = [1.0, 60.0, 1440.0, 1.0 / 60.0][self.choice(unit, &UNITS)?];
        Ok(self.number(column, (LONGEST / minutes).floor())? * minutes)
    }

    pub(super) fn time_if_given(self, column: &str, unit: &str) -> Read<Option<f64>> {
        self.has(column).then(|| self.time(column, unit)).transpose()
    }

    /// The column has the mean, and the one with a 2 after its name the half-width.
    pub(super) fn spread(self, column: &str, unit: &str) -> Read<Spread> {
        let second = format!("{column}2");
        let (mean, half_width) =
            (self.time(column, unit)?, self.time_if_given(&second, unit)?.unwrap_or(0.0));
        if half_width > mean {
            return self.refuse(&second, format_args!("is a half-width, so it cannot exceed `{column}`"));
        }
        Ok(Spread { mean, half_width })
    }

    /// In minutes from the start of 2018.
    pub(super) fn date(self, column: &str) -> Read<f64> {
        let text = self.name(column)?;
        match minutes_of(text) {
            Some(minutes) => Ok(minutes),
            None => {
                self.refuse(column, format_args!("is `{text}`, but must be a date such as 01/31/18 07:29:20"))
            }
        }
    }
}

fn minutes_of(date: &str) -> Option<f64> {
    let parts: Option<Vec<u32>> = date.split(['/', ' ', ':']).map(|part| part.parse().ok()).collect();
    let &[month @ 1..=12, day, year @ (0..=99 | 2000..=2099), hour @ 0..24, minute @ 0..60, second @ 0..60] =
        parts?.as_slice()
    else {
        return None;
    };
    let (year, month) = (year % 100, month as usize);
    let lengths = [31, 28 + u32::from(year % 4 == 0), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let new_year = |year: u32| f64::from(365 * year + year.div_ceil(4));
    let days = new_year(year) - new_year(18) + f64::from(lengths[..month - 1].iter().sum::<u32>());
    let minutes = f64::from(hour * 60 + minute) + f64::from(second) / 60.0;
    (1..=lengths[month - 1]).contains(&day).then(|| (days + f64::from(day - 1)) * 1440.0 + minutes)
}
