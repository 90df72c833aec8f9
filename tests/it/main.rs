//! Tests of the built binary. They are one crate, so that they link once.

mod support;

mod architecture;
mod auth;
mod catalog;
mod check;
mod composition;
mod conformance;
mod deps;
mod diff;
mod discovery;
mod docs;
mod encodings;
mod fix;
mod formats;
mod gate;
mod ignore;
mod limits;
mod manual;
mod network;
mod new;
mod pipeline_files;
mod publish;
mod publish_faults;
mod publish_refusals;
mod release_details;
mod remote;
mod render;
mod resolve;
mod rules;
mod schema;
mod settings;
mod terminal;
mod tokens;
mod unit_tests;
