//! The study file.

mod bundle;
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
mod variation;
mod walls;
mod yaml;

pub use bundle::Bundle;
pub use schema::json_schema;
