//! `glcat mcp`, as its clients see it.

mod client;
mod confinement;
mod long_results;
mod protocol;
mod sdk;
mod tools;
mod writes;
