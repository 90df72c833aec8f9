//! A fault at each request to either server, git's included.

use super::{COPY, Scene, TAGS, refs, upstream};
use crate::support::for_each_case;
use crate::support::stand_in::{Fault, Kind, Response, StandIn};

#[derive(Clone, Copy, Debug)]
enum End {
    Source,
    Destination,
}

impl End {
    fn of(self, scene: &Scene) -> &StandIn {
        match self {
            Self::Source => &scene.source,
            Self::Destination => &scene.destination,
        }
    }
}

/// `retries` is for the run with the fault. With none, a second run must finish the job.
fn survives(kind: Kind, tags: &[&str], ends: &[End], fault: &Fault, retries: u32) {
    let project = upstream(tags);
    let faultless = Scene::new(&project, tags, kind);
    faultless.mirror("").run().exits(0);
    let expected = faultless.copy_at(COPY, refs);
    let numbered = |end: &End| {
        (0..end.of(&faultless).requests().len())
            .map(|number| (*end, number))
            .collect::<Vec<_>>()
    };
    for_each_case(
        ends.iter().flat_map(numbered).collect(),
        2,
        |(end, number)| {
            let scene = Scene::new(&project, tags, kind);
            end.of(&scene).state().numbered_fault = Some((number, fault.clone()));
            let first = scene.mirror(&format!("--retries {retries}")).run();
            let request = end.of(&scene).requests().remove(number);
            let complaint = |what: &str| {
                Err(format!(
                    "{what}, after {fault:?} at {end:?} {} {}: {first}",
                    request.method, request.path
                ))
            };
            if first.code != 0 {
                if retries > 0 || first.code != 2 {
                    return complaint("the exit code is wrong");
                }
                scene.mirror("").run().exits(0);
            }
            let state = scene.destination.state();
            let counts = (state.groups.len(), state.projects.len());
            drop(state);
            let is_whole = counts == (2, 1)
                && scene.published(COPY).iter().eq(tags.iter().rev())
                && scene.copy_at(COPY, refs) == expected;
            if is_whole {
                Ok(())
            } else {
                complaint("the mirror is not whole")
            }
        },
    );
}

#[test]
fn after_a_lost_answer_a_second_run_finishes() {
    survives(
        Kind::WAITING,
        &TAGS[..2],
        &[End::Source, End::Destination],
        &Fault::AnswerDropped,
        0,
    );
}

#[test]
fn after_a_page_that_is_not_gitlabs_a_second_run_finishes() {
    let page = Fault::Intercepted(Response::html(200));
    survives(
        Kind::ROUTELESS_WAITING,
        &TAGS[..1],
        &[End::Source, End::Destination],
        &page,
        0,
    );
}

#[test]
fn a_retry_gets_past_a_gateways_fault() {
    let gateway = Fault::AnswerReplaced(Response::html(502).with("Retry-After", 0));
    survives(Kind::SCANNING, &TAGS[..1], &[End::Destination], &gateway, 1);
}
