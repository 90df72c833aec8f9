//! The `mirror` component's script, as a runner runs it.
#![cfg(unix)]

use super::includes::with_a_circle;
use crate::checkouts::runner::{SHELLS, run_component};
use crate::support::stand_in::PROJECT;

#[test]
fn its_inputs_reach_the_command_and_a_refusal_fails_the_job() {
    for shell in SHELLS {
        let scene = with_a_circle();
        let source = format!("source={}/{PROJECT}", scene.source.url);
        let destination = format!("destination={}/{PROJECT}", scene.destination.url);
        let job = |input: &str| {
            run_component(
                scene.glcat("").without("PATH"),
                shell,
                "mirror",
                &[&source, &destination, input],
            )
        };
        job("versions=>=2 <3")
            .exits(1)
            .says("has no version in `>=2 <3`");
        job("recursive=false").exits(0);
        assert_eq!(scene.destination.state().projects.len(), 1);
        job("recursive=true").exits(0);
        assert_eq!(scene.published("acme/kit"), ["1.0.0"]);
    }
}
