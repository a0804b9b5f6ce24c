//! Keeps text that is written to CSV from running as a formula.

/// `text` with an apostrophe wherever a spreadsheet could see a formula begin. Numbers stay as they are.
///
/// That includes after a semicolon, a tab or a line end, where some locales start a new cell. Quoting is left
/// to the CSV writer.
#[allow(dead_code, reason = "only the features that write CSV call it")]
pub(crate) fn inert(text: &str) -> String {
    if text.parse().is_ok_and(f64::is_finite) {
        return text.to_owned();
    }
    let mut safe = String::with_capacity(text.len());
    for part in text.split_inclusive([';', '\t', '\n', '\r']) {
        let start = part.trim_start_matches(|character: char| character.is_whitespace() || character == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
            safe.push('\'');
        }
        safe.push_str(part);
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::inert;

    #[test]
    fn formulas_become_text_and_the_rest_is_unchanged() {
        for formula in ["=1+1", "+A1", "-2+3", "@SUM(A1)", "  =1", "-inf", "＝1"] {
            assert_eq!(inert(formula), format!("'{formula}"));
        }
        assert_eq!(inert("a;=1\t@b"), "a;'=1\t'@b");
        for harmless in ["", "-1.5", "+3", "-1e-9", "exp(mean=2)", "a-b; c"] {
            assert_eq!(inert(harmless), harmless);
        }
    }
}
