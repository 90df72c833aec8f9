//! What the benchmarks share.
//!
//! `GLCAT_BENCH_BINARY` names another binary to measure, and `GLCAT_BENCH_ROUNDS` another number of rounds.

#![allow(
    dead_code,
    reason = "each benchmark is a crate of its own, and uses a part"
)]

pub mod projects;

use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

pub const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

pub fn binary() -> PathBuf {
    let named = std::env::var_os("GLCAT_BENCH_BINARY");
    std::path::absolute(named.unwrap_or(env!("CARGO_BIN_EXE_glcat").into())).unwrap()
}

pub fn rounds(usual: usize) -> usize {
    let Ok(named) = std::env::var("GLCAT_BENCH_ROUNDS") else {
        return usual;
    };
    let rounds = named.parse().ok().filter(|it| *it > 0);
    rounds.expect("GLCAT_BENCH_ROUNDS must be a number above 0")
}

/// All that it prints. It must succeed.
pub fn run(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|cause| panic!("cannot run {command:?}: {cause}"));
    let text = String::from_utf8_lossy_owned([output.stdout, output.stderr].concat());
    assert!(output.status.success(), "{command:?} failed:\n{text}");
    text
}

/// Samples of one quantity.
#[derive(Default)]
pub struct Samples(pub Vec<f64>);

impl Samples {
    /// Adds the milliseconds that the work takes.
    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.0.push(start.elapsed().as_secs_f64() * 1000.0);
        result
    }

    pub fn time_process(&mut self, command: &mut Command) {
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let status = self.time(|| command.status().unwrap());
        assert!(status.success(), "{command:?} failed");
    }

    pub fn best(&self) -> f64 {
        self.0.iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub fn median(&self) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[sorted.len() / 2]
    }

    pub fn print(&self, name: &str) {
        println!(
            "{name:44} {:9.1} ms at best, {:9.1} ms median",
            self.best(),
            self.median()
        );
    }
}

/// The commands take turns, so that a change in the machine's load hits them alike.
pub fn race<const N: usize>(mut commands: [Command; N], rounds: usize) -> [Samples; N] {
    let mut times = std::array::from_fn(|_| Samples::default());
    for _ in 0..rounds {
        for (command, times) in commands.iter_mut().zip(&mut times) {
            times.time_process(command);
        }
    }
    times
}

/// In MiB, by GNU time.
pub fn peak_memory(project: &projects::Project, arguments: &str) -> f64 {
    let mut command = project.command("time", "-f %M");
    command
        .arg(binary())
        .args(arguments.split_whitespace())
        .stdout(Stdio::null());
    let kibibytes: f64 = run(&mut command).lines().last().unwrap().parse().unwrap();
    kibibytes / 1024.0
}

/// Prints figures beside their targets.
#[derive(Default)]
pub struct Targets {
    missed: usize,
}

impl Targets {
    pub fn at_least(&mut self, name: &str, value: f64, least: f64) {
        self.judge(name, value, &format!("at least {least}"), value >= least);
    }

    pub fn at_most(&mut self, name: &str, value: f64, most: f64) {
        self.judge(name, value, &format!("at most {most}"), value <= most);
    }

    fn judge(&mut self, name: &str, value: f64, target: &str, is_met: bool) {
        let remark = if is_met { "" } else { ", which it misses" };
        println!("{name:44} {value:9.2}    {target}{remark}");
        self.missed += usize::from(!is_met);
    }

    pub fn exit(self) -> ExitCode {
        if self.missed == 0 {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        }
    }
}
