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
mod quantities;
mod walls;

mod orders;
mod pictures;
mod plan;
mod probes;
mod problem;
mod published;
mod read;
mod schema;
mod schemes;
mod scope;
mod series_index;
mod sizes;
mod spelling;
mod stability;
mod time;
mod units;
mod variation;
mod yaml;

pub use bundle::Bundle;
pub use schema::json_schema;
