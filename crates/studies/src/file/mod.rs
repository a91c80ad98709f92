//! The study file.

mod boundaries;
mod checks;
mod data;
mod domain;
mod entry;
mod extras;
mod hints;
mod keys;
mod material;
mod mesh_files;
mod orders;
mod pictures;
mod plan;
mod probes;
mod problem;
mod published;
mod quantities;
mod read;
mod replan;
mod schema;
mod schemes;
mod scope;
mod series_index;
mod sizes;
mod spelling;
mod stability;
mod staircase;
mod time;
mod units;
mod yaml;

pub use replan::Bundle;
pub use schema::json_schema;
