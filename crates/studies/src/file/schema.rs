//! The study format as a JSON Schema, for completion in editors.

use serde_json::{Value, json};

use super::keys::{FULL, Key, STUDY, Shape};

/// The schema's text. It checks keys and shapes; `natconv check` checks the rest.
pub fn json_schema() -> String {
    let mut schema = map(&[STUDY, &[FULL]].concat());
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("natconv study");
    schema["required"] = json!(["mesh", "schemes"]);
    format!("{schema:#}\n")
}

fn map(keys: &[Key]) -> Value {
    let property = |&Key(name, shape, meaning): &Key| {
        let mut schema = of(shape);
        schema["description"] = json!(meaning);
        (name.to_string(), schema)
    };
    json!({"type": "object", "additionalProperties": false, "properties": keys.iter().map(property).collect::<serde_json::Map<_, _>>()})
}

fn of(shape: Shape) -> Value {
    match shape {
        Shape::Formula | Shape::Text([]) => json!({"type": ["string", "number"]}),
        Shape::Switch => json!({"type": "boolean"}),
        // These are examples and not an enumeration, since either case is read.
        Shape::Text(likely) => json!({"type": "string", "examples": likely}),
        Shape::List(item) => {
            json!({"anyOf": [{"type": "array", "items": of(*item), "minItems": 1}, of(*item)]})
        }
        Shape::Map(keys) => map(keys),
        Shape::Names(value) => json!({"type": "object", "additionalProperties": of(*value)}),
        Shape::Or(first, second) => json!({"anyOf": [of(*first), of(*second)]}),
        Shape::Study => map(STUDY),
    }
}
