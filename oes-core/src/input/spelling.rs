//! Words as people write them.

/// A name without case, spaces and punctuation.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The one variant that `text` spells in some way, or else `text`.
pub(super) fn variant<'a>(text: &'a str, variants: &[&'a str]) -> &'a str {
    // Punctuation may be all that tells two values apart, as in `A+` and `A-`.
    let is_word = text.ends_with(char::is_alphanumeric) && text.starts_with(char::is_alphanumeric);
    let mut alike = variants.iter().filter(|variant| is_word && plain(variant) == plain(text));
    match (alike.next(), alike.next()) {
        (Some(variant), None) => variant,
        _ => text,
    }
}

pub(super) fn truth(text: &str) -> Option<bool> {
    match &*text.to_lowercase() {
        "true" | "yes" | "1" => Some(true),
        "false" | "no" | "0" => Some(false),
        _ => None,
    }
}
