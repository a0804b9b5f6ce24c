//! Text in pictures: how wide it is, and how it stays text.

use crate::state::OneLine;

/// The advance of the printable ASCII characters in Helvetica and Arial, in thousandths of the font size.
#[rustfmt::skip]
const ADVANCES: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278,
    556, 556, 556, 556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556,
    1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778,
    667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556,
    333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556,
    556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

/// The styles of `svg/style.css`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Font {
    Title,
    Owner,
    Detail,
    Note,
}

impl Font {
    pub(super) fn class(self) -> &'static str {
        match self {
            Self::Title => "title",
            Self::Owner => "owner",
            Self::Detail => "detail",
            Self::Note => "note",
        }
    }

    /// An estimate that errs on the wide side.
    pub(super) fn width(self, text: &str) -> i32 {
        // Bold letters are up to a tenth wider.
        let tenths_of_pixels = match self {
            Self::Title => 143,
            Self::Owner => 121,
            Self::Detail => 112,
            Self::Note => 102,
        };
        let advance = |c: char| match ADVANCES.get((c as usize).wrapping_sub(32)) {
            Some(&advance) => i64::from(advance),
            None if c < '\u{2000}' => 750,
            None if c < '\u{1f000}' => 1000,
            None => 1300,
        };
        (printable(text).chars().map(advance).sum::<i64>() * tenths_of_pixels / 10_000 + 1) as i32
    }

    pub(super) fn widest<'a>(self, lines: impl IntoIterator<Item = &'a String>) -> i32 {
        lines.into_iter().map(|line| self.width(line)).max().unwrap_or(0)
    }

    /// Breaks before capitals and after spaces, dots and underscores. The lines add up to the text.
    pub(super) fn wrap(self, text: &str, width: i32) -> Vec<String> {
        let mut words = vec![String::new()];
        let mut previous = 'A';
        for letter in text.chars() {
            if (letter.is_uppercase() && previous.is_lowercase()) || " ._<".contains(previous) {
                words.push(String::new());
            }
            words.last_mut().into_iter().for_each(|word| word.push(letter));
            previous = letter;
        }
        let mut lines: Vec<String> = Vec::new();
        for word in words {
            match lines.last_mut() {
                Some(line) if self.width(line) + self.width(&word) <= width => line.push_str(&word),
                _ => lines.push(word),
            }
        }
        lines
    }
}

/// On one line, and without the characters that XML cannot hold.
pub(super) fn printable(text: &str) -> String {
    OneLine(text).to_string().replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// For the content of an element or an attribute in double quotes.
pub(super) fn xml(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
