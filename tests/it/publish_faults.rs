//! Each fault at each request, on each kind of server.

use std::assert_matches;

use crate::publish::{TAG, released};
use crate::support::stand_in::{Fault, Kind, PROJECT, Repository, Response, StandIn};
use crate::support::{Glcat, Output, Project, for_each_case};

const ALWAYS: usize = usize::MAX;
/// Most of a case is waiting, for a time-out or before a retry.
const CASES_AT_ONCE: usize = 32;

/// Each fault, and whether a retry gets past it.
fn faults() -> Vec<(Fault, bool)> {
    let limited = Response::new(429, "text/plain", "Retry later\n").with("Retry-After", 0);
    vec![
        (Fault::Dropped, true),
        (Fault::Stalled, true),
        (
            Fault::Intercepted(
                Response::message(500, "500 Internal Server Error").with("Retry-After", 0),
            ),
            true,
        ),
        (Fault::Intercepted(limited), true),
        (Fault::Intercepted(Response::html(200)), false),
        (Fault::Intercepted(Response::html(404)), false),
        (
            Fault::Intercepted(Response::message(401, "401 Unauthorized")),
            false,
        ),
        (Fault::AnswerDropped, true),
        (Fault::AnswerStalled, true),
        (Fault::AnswerCut, true),
        (
            Fault::AnswerReplaced(Response::html(502).with("Retry-After", 0)),
            true,
        ),
        (Fault::AnswerReplaced(Response::html(200)), false),
        (
            Fault::AnswerReplaced(Response::json(201, &serde_json::json!({}))),
            false,
        ),
    ]
}

/// A project with an earlier release, so that the gate's requests are made too.
struct Scene {
    project: Project,
    checkout: Project,
    on_server: Repository,
}

#[derive(Clone, Copy, Debug)]
struct Setup {
    kind: Kind,
    is_in_job: bool,
    /// A job was killed after its first write.
    has_release: bool,
}

impl Scene {
    fn new() -> Self {
        let project = Project::fixture("example");
        project.release("1.1.0");
        project.release(TAG);
        Self {
            checkout: project.job_checkout(TAG),
            on_server: Repository::copy_of(&project),
            project,
        }
    }

    fn server(&self, setup: Setup) -> StandIn {
        let server = StandIn::start(setup.kind);
        server.host_repository(PROJECT, self.on_server.clone());
        server.release(&["1.1.0"], false);
        if setup.has_release {
            server.release(
                &[TAG],
                !setup.kind.waits_for_endpoint || setup.kind.version < (17, 5),
            );
        }
        server
    }

    fn publish(&self, server: &StandIn, setup: Setup, options: &str) -> Glcat {
        match setup.is_in_job {
            true => server.job(&self.checkout, TAG, &format!("publish {options}")),
            false => server.laptop(
                &self.project,
                &format!("publish --project-id {PROJECT} {options}"),
            ),
        }
    }

    /// The method and path of each request in a run without faults.
    fn requests(&self, setup: Setup) -> Vec<(String, String)> {
        let server = self.server(setup);
        self.publish(&server, setup, "").run().exits(0);
        assert_eq!(server.counts(TAG), (1, 1), "{setup:?}");
        let mut requests: Vec<_> = server
            .requests()
            .into_iter()
            .map(|it| (it.method, it.path))
            .collect();
        requests.sort();
        requests.dedup();
        requests
    }
}

/// Success means one release and one version. Failure says truly what exists, and what to do.
fn tells_the_truth(
    output: &Output,
    (releases, versions): (usize, usize),
    had_release: bool,
) -> bool {
    let claims = [
        ("nothing was written", (releases == 1) == had_release),
        (
            "this run created no release",
            (releases == 1) == had_release,
        ),
        ("no release exists yet", releases == 0),
        (
            "may or may not exist now; it is safe to run this again",
            releases <= 1,
        ),
        (
            "but is not in the catalog; run this again",
            (releases, versions) == (1, 0),
        ),
        (
            "but may not be in the catalog; run this again",
            releases == 1,
        ),
    ];
    match output.code {
        0 => (releases, versions) == (1, 1),
        _ => claims
            .iter()
            .find(|(claim, _)| output.mentions(claim))
            .is_some_and(|(_, is_true)| *is_true),
    }
}

/// One fault at one request.
struct Case {
    setup: Setup,
    method: String,
    path: String,
    fault: Fault,
    /// A retry gets past it.
    passes: bool,
    times: usize,
}

impl Case {
    fn run(self, scene: &Scene) -> Result<(), String> {
        let Self {
            setup,
            method,
            path,
            fault,
            passes,
            times,
        } = self;
        let server = scene.server(setup);
        server.inject(&method, &path, fault.clone(), times);
        let stalls = matches!(fault, Fault::Stalled | Fault::AnswerStalled);
        let options = format!(
            "--retries {} --timeout {}",
            u8::from(times == 1),
            if stalls { 2 } else { 60 }
        );
        let output = scene.publish(&server, setup, &options).run();
        // The stand-in finishes any work before it lets go of its state.
        let counts = server.counts(TAG);
        // With a short time-out, a busy machine can add a fault of its own.
        let must_succeed = passes && times == 1 && !stalls;
        let is_sound = tells_the_truth(&output, counts, setup.has_release)
            && (output.code == 0 || !must_succeed);
        server.state().injections.clear();
        // With no write sent, a second run would be the one that `requests` has made already.
        let converged = output.code == 0
            || server.writes().is_empty()
            || (scene.publish(&server, setup, "").run().code == 0 && server.counts(TAG) == (1, 1));
        let deletes = server
            .requests()
            .iter()
            .any(|it| it.method != "GET" && it.method != "POST");
        match is_sound && converged && !deletes {
            true => Ok(()),
            false => Err(format!(
                "{setup:?}, {method} {path}, {fault:?} {times} times: {counts:?} after {output}"
            )),
        }
    }
}

fn converges(setups: &[Setup], is_wanted: impl Fn(&str, &str) -> bool) {
    let scene = Scene::new();
    let mut cases = Vec::new();
    for &setup in setups {
        for (method, path) in scene
            .requests(setup)
            .into_iter()
            .filter(|(method, path)| is_wanted(method, path))
        {
            for ((fault, passes), times) in faults()
                .into_iter()
                .flat_map(|fault| [(fault.clone(), 1), (fault, ALWAYS)])
            {
                cases.push(Case {
                    setup,
                    method: method.clone(),
                    path: path.clone(),
                    fault,
                    passes,
                    times,
                });
            }
        }
    }
    for_each_case(cases, CASES_AT_ONCE, |case| case.run(&scene));
}

#[test]
fn a_job_converges_after_each_fault_at_each_request() {
    converges(
        &Kind::ALL.map(|kind| Setup {
            kind,
            is_in_job: true,
            has_release: false,
        }),
        |_, _| true,
    );
}

#[test]
fn a_job_that_follows_a_killed_one_converges_too() {
    let setups = Kind::ALL.map(|kind| Setup {
        kind,
        is_in_job: true,
        has_release: true,
    });
    converges(&setups, |method, path| {
        method == "POST" || path.ends_with(&format!("/releases/{TAG}"))
    });
}

#[test]
fn a_personal_token_converges_after_each_fault_at_each_request() {
    converges(
        &Kind::ALL.map(|kind| Setup {
            kind,
            is_in_job: false,
            has_release: false,
        }),
        |_, _| true,
    );
}

#[test]
fn racing_jobs_all_succeed_with_one_release() {
    let project = released();
    for kind in Kind::ALL {
        let server = StandIn::hosting(kind, &project);
        let jobs = [(); 3].map(|()| server.job(&project, TAG, "publish --format json").spawn());
        let creators = jobs
            .map(|job| Output::of(job).exits(0).json())
            .into_iter()
            .filter(|it| it["release_created"] == true);
        assert_eq!(
            (creators.count(), server.counts(TAG)),
            (1, (1, 1)),
            "{kind:?}"
        );
    }
}

#[test]
fn retries_are_bounded_back_off_and_honour_retry_after() {
    let project = released();
    let server = StandIn::hosting(Kind::WAITING, &project);
    server.inject(
        "POST",
        "/releases",
        Fault::Intercepted(Response::html(429).with("Retry-After", 2)),
        1,
    );
    server.inject(
        "POST",
        "/publish",
        Fault::Intercepted(Response::html(503)),
        ALWAYS,
    );
    let output = server
        .job(&project, TAG, "publish --retries 2")
        .run()
        .exits(2);
    let delays: Vec<f64> = (output.stderr.split("retrying in ").skip(1))
        .map(|rest| rest.split(' ').next().unwrap().parse().unwrap())
        .collect();
    // `Retry-After` is exact; jitter multiplies the other delays by 1 to 2.
    assert_matches!(delays[..], [2.0, 0.5..=1.0, 1.0..=2.0]);
    assert_eq!(
        server
            .writes()
            .iter()
            .filter(|it| it.path.ends_with("/publish"))
            .count(),
        3
    );
    server.inject(
        "POST",
        "/releases",
        Fault::Intercepted(Response::html(429).with("Retry-After", 3600)),
        1,
    );
    server
        .job(&project, TAG, "publish --retries 1")
        .run()
        .exits(2)
        .says("3600 s, which is too long");
}
