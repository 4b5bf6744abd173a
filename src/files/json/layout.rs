//! Lays JSON out for people to read.

use serde_json::Value;

/// What fits in this many characters stays on one line.
const SHORT: usize = 100;

pub(crate) fn in_lines(value: &Value) -> String {
    let mut text = String::new();
    write(value, 0, &mut text);
    text + "\n"
}

fn one_line(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(one_line).collect::<Vec<_>>().join(", ")),
        Value::Object(map) => {
            let entries =
                map.iter().map(|(key, item)| format!("{}: {}", Value::from(key.as_str()), one_line(item)));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
        scalar => scalar.to_string(),
    }
}

fn write(value: &Value, depth: usize, text: &mut String) {
    let line = one_line(value);
    let (entries, brackets): (Vec<(String, &Value)>, _) = match value {
        _ if depth > 0 && line.len() <= SHORT => return text.push_str(&line),
        Value::Object(map) => (
            map.iter().map(|(key, item)| (format!("{}: ", Value::from(key.as_str())), item)).collect(),
            ['{', '}'],
        ),
        Value::Array(items) if items.iter().any(Value::is_object) => {
            (items.iter().map(|item| (String::new(), item)).collect(), ['[', ']'])
        }
        _ => return text.push_str(&line),
    };
    text.push(brackets[0]);
    for (index, (key, item)) in entries.into_iter().enumerate() {
        *text += &format!("{}\n{}{key}", if index == 0 { "" } else { "," }, "  ".repeat(depth + 1));
        write(item, depth + 1, text);
    }
    *text += &format!("\n{}{}", "  ".repeat(depth), brackets[1]);
}
