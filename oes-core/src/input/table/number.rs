//! Numbers with either decimal mark and with thousands marks.

/// Marks that only ever group digits.
const SPACERS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

/// What a cell says if it is a number.
pub(super) struct Number {
    /// The number in Rust's notation, with `mark` taken as decimal.
    pub plain: String,
    /// The decimal mark that it has, or that its thousands marks imply.
    pub mark: Option<char>,
    /// Whether `mark` could also be a thousands mark, as in `1,234`.
    pub ambiguous: bool,
}

impl Number {
    pub fn parse(cell: &str) -> Option<Self> {
        let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        let sign = if cell.starts_with(['-', '−']) { "-" } else { "" };
        let (mantissa, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        let last_mark = mantissa.chars().rfind(|character| matches!(character, '.' | ','));
        // A mark that repeats separates thousands.
        let mark = last_mark.map(|mark| if mantissa.matches(mark).count() > 1 { other(mark) } else { mark });
        let (whole, fraction) = mark.and_then(|mark| mantissa.split_once(mark)).unwrap_or((mantissa, ""));
        let point = if whole.len() < mantissa.len() { "." } else { "" };
        let plain = [sign, &ungrouped(whole)?, point, fraction, exponent].concat();
        let ambiguous = leads_groups(whole) && fraction.len() == 3 && exponent.is_empty();
        plain.parse::<f64>().is_ok().then_some(Self { plain, mark, ambiguous })
    }
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `digits` could stand before a thousands mark.
fn leads_groups(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && all_digits(digits) && !digits.starts_with('0')
}

/// The digits of a whole number that is either bare or in groups of three.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(spacer) = whole.chars().find(|character| !character.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let mut groups = whole.split(spacer);
    let grouped = (SPACERS.contains(&spacer) || matches!(spacer, '.' | ','))
        && groups.next().is_some_and(leads_groups)
        && groups.all(|group| group.len() == 3 && all_digits(group));
    grouped.then(|| whole.replace(spacer, ""))
}
