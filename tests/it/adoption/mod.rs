//! Baselines, repairs and advice in a project that already exists.

mod baseline;
mod noise;
mod repairs;
