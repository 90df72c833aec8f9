//! The repairs that take more than one edit, and the proof that every repair is held to.

mod leaks;
pub mod move_global;
pub mod proof;
pub mod stage_input;
