//! What glcat does for an author: the README's reference, first tests, and what a test case can be about.

mod cases;
mod examples;
mod first_tests;
mod pages;
mod samples;
