//! The physics, from a study's text to numbers that mathematics, a publication or another solver gives.

mod benchmarks;
mod boundary_conditions;
mod curved_boundaries;
mod exact_values;
mod heat_balance;
mod independent;
mod inf_sup;
mod kelvins;
mod laws_of_the_flow;
mod materials;
mod melting;
mod null_spaces;
mod quantities;
mod regions;
mod rough_data;
mod routes;
mod stability;
mod stable_states;
mod unnamed_boundaries;
