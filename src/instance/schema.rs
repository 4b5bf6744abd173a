//! Makes the JSON Schema from the types. The command prints the copy in `docs`, which a test holds to them.

use std::borrow::Cow;

use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Value, json};

use super::constraint::{COMMON_KEYS, STATEMENTS};
use super::{Constraint, Document, Source};

/// Declares a type that is only there for its schema.
macro_rules! schema_of {
    ($type:ty, $name:literal, |$generator:ident| $schema:tt $(, $parameter:ident)?) => {
        impl$(<$parameter>)? JsonSchema for $type {
            fn schema_name() -> Cow<'static, str> {
                $name.into()
            }

            fn json_schema($generator: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}

pub(super) struct Symbol;
schema_of!(Symbol, "Symbol", |_generator| {"type": ["string", "integer"], "minLength": 1});

/// A constraint inside another.
pub(super) struct Inner;
schema_of!(Inner, "Inner", |generator| {
    "allOf": [generator.subschema_for::<Constraint>()],
    "propertyNames": {"not": {"enum": ["on", "every", "lex", "demand", "balance", "beside"]}}
});

pub(super) struct RingOrInner;
schema_of!(RingOrInner, "RingOrInner", |generator| {
    "anyOf": [generator.subschema_for::<Source<()>>(), generator.subschema_for::<Inner>()]
});

schema_of!(Source<T>, "Source", |_generator| {
    "description": "Text, or a file's path from the instance.",
    "type": ["string", "object"],
    "properties": {"file": {"type": "string"}},
    "required": ["file"],
    "additionalProperties": false
}, T);

pub(super) struct GrammarSource;
schema_of!(GrammarSource, "GrammarSource", |_generator| {
    "description": "Text, or a file's path from the instance. The start and the notation may stand beside either.",
    "type": ["string", "object"],
    "properties": {
        "file": {"type": "string"},
        "text": {"type": "string"},
        "rule": {"type": "string"},
        "notation": {"enum": ["gramsat", "abnf", "ebnf", "gbnf", "regex", "y", "yy", "yacc"]}
    },
    "if": {"type": "object"},
    "then": {"oneOf": [{"required": ["file"]}, {"required": ["text"]}]},
    "additionalProperties": false
});

/// Adds the keys that say what the document is.
pub(super) fn with_header(schema: &mut Schema) {
    let keys = schema.get_mut("properties").expect("it is an object");
    keys["$schema"] = json!({"type": "string"});
    keys["version"] = json!({"const": 1});
}

/// Lets each statement have only its own keys beside it.
pub(super) fn with_keys_beside(schema: &mut Schema) {
    let statements = schema.get_mut("oneOf").and_then(Value::as_array_mut).expect("it has statements");
    for (statement, &(key, beside)) in statements.iter_mut().zip(STATEMENTS) {
        assert_eq!(statement["required"], json!([key]));
        let keys = [&[key], beside, &COMMON_KEYS].concat();
        statement["propertyNames"] = json!({"enum": keys});
    }
}

/// An optional key is left out, and is never null.
fn without_null_keys(schema: &mut Schema) {
    let keys = schema.get_mut("properties").and_then(Value::as_object_mut);
    for key in keys.into_iter().flat_map(|keys| keys.values_mut()) {
        for (choices, null) in [("type", json!("null")), ("anyOf", json!({"type": "null"}))] {
            if let Some(choices) = key.get_mut(choices).and_then(Value::as_array_mut) {
                choices.retain(|choice| *choice != null);
            }
        }
    }
    schema.remove("format");
}

#[test]
fn the_published_schema_is_that_of_the_types() {
    let settings =
        schemars::generate::SchemaSettings::default().with_transform(RecursiveTransform(without_null_keys));
    let schema = settings.into_generator().into_root_schema_for::<Document>();
    let made = crate::files::json::in_lines(schema.as_value());
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/instance.schema.json");
    if std::env::var_os("GRAMSAT_WRITE_SCHEMA").is_some() {
        std::fs::write(path, &made).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == made, "run it again with GRAMSAT_WRITE_SCHEMA=1");
}
