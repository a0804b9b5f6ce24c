//! Compares output with the release's. Keys and columns may have been added; all else is exactly equal.

use serde_json::Value;

/// The key or column of a failed replication's message, whose wording may change.
const ERROR: &str = "error";

/// The first difference, if there is one.
pub fn output(arguments: &str, released: &str, today: &str) -> Result<(), String> {
    if arguments.contains("--format json") {
        let values = |text| {
            let values = serde_json::Deserializer::from_str(text).into_iter::<Value>();
            values.collect::<Result<Value, _>>().map_err(|why| why.to_string())
        };
        json("output", &values(released)?, &values(today)?)
    } else if arguments.contains("--format csv") {
        text(released, &with_columns(released.lines().next().unwrap_or_default(), today)?)
    } else {
        text(released, today)
    }
}

fn json(path: &str, released: &Value, today: &Value) -> Result<(), String> {
    match (released, today) {
        (Value::Object(released), Value::Object(today)) => {
            released.iter().try_for_each(|(key, value)| match today.get(key) {
                None => Err(format!("{path} has lost `{key}`")),
                Some(Value::String(_)) if key == ERROR => Ok(()),
                Some(found) => json(&format!("{path}/{key}"), value, found),
            })
        }
        (Value::Array(released), Value::Array(today)) if released.len() == today.len() => {
            let mut pairs = released.iter().zip(today).enumerate();
            pairs.try_for_each(|(at, (released, today))| json(&format!("{path}/{at}"), released, today))
        }
        _ if released == today => Ok(()),
        _ => Err(format!("{path} was {released}, and is {today}")),
    }
}

/// A table with only the columns of `header`. Cells keep their quotation marks.
fn with_columns(header: &str, table: &str) -> Result<String, String> {
    let present = cells(table.lines().next().unwrap_or_default());
    let place = |name| present.iter().position(|it| *it == name).ok_or(format!("no column `{name}`"));
    let places = cells(header).into_iter().map(place).collect::<Result<Vec<_>, _>>()?;
    let row = |line| {
        let cells = cells(line);
        places.iter().map(|place| cells[*place]).collect::<Vec<_>>().join(",") + "\n"
    };
    Ok(table.lines().map(row).collect())
}

fn cells(line: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let is_separator = |character| {
        is_quoted ^= character == '"';
        character == ',' && !is_quoted
    };
    line.split(is_separator).collect()
}

/// The release's text is whole, or its first lines and then the length and checksum of the whole.
fn text(released: &str, today: &str) -> Result<(), String> {
    let seal = format!("… {} lines, CRC-32 {:08x}", today.lines().count(), crc32fast::hash(today.as_bytes()));
    let mut lines = today.lines();
    for (number, was) in (1..).zip(released.lines()) {
        if was.starts_with('…') {
            return if was == seal { Ok(()) } else { Err(format!("it was {was}, and is {seal}")) };
        }
        match lines.next() {
            Some(line) if line == was => {}
            line => return Err(format!("line {number} was {was:?}, and is {line:?}")),
        }
    }
    lines.next().map_or(Ok(()), |line| Err(format!("it goes on with {line:?}")))
}

#[test]
fn additions_pass_and_changes_do_not() {
    let json = |today| output("--format json", r#"{"a":[0.1,null]}"#, today).is_ok();
    assert!(json(r#"{"new":1,"a":[0.1,null]}"#));
    for changed in [r#"{"a":[0.10000000000000002,null]}"#, r#"{"a":[0.1,0]}"#, r#"{"a":[0.1]}"#, "{}", ""] {
        assert!(!json(changed), "{changed}");
    }

    let whole = "a,b\n1,\"x,y\"\n";
    let shortened = format!("a,b\n… 2 lines, CRC-32 {:08x}\n", crc32fast::hash(whole.as_bytes()));
    for released in [whole, &shortened] {
        let csv = |today| output("--format csv", released, today).is_ok();
        assert!(csv(whole) && csv("a,new,b\n1,\"2,3\",\"x,y\"\n"));
        for changed in ["a,b\n1,\"x,z\"\n", "a\n1\n", "a,b\n", "a,b\n1,\"x,y\"\n1,2\n", ""] {
            assert!(!csv(changed), "{changed}");
        }
    }
}
