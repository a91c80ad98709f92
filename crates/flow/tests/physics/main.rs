//! The physics, from a study's text to numbers that mathematics, a publication or another solver gives.

mod benchmarks;
mod boundary_conditions;
mod curved_boundaries;
mod exact_values;
mod free_surfaces;
mod heat_balance;
mod independent;
mod inf_sup;
mod kelvins;
mod laws_of_the_flow;
mod materials;
mod melting;
mod null_spaces;
mod origins;
mod parts_of_walls;
mod quantities;
mod regions;
mod revolution;
mod rough_data;
mod routes;
mod scalars;
mod stabilisation;
mod stability;
mod stable_states;
mod strong_forms;
mod unnamed_boundaries;
