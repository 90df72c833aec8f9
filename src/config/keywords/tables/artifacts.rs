//! `artifacts` and its reports.

use super::common::{NAME, OUTCOME, WORD_OR_WORDS, WORDS};
use super::duration;
use crate::config::keywords::reporter::Reporter;
use crate::config::keywords::shape::Constraint::{Excludes, Requires};
use crate::config::keywords::shape::Shape::{
    self, Anything, AtMost, Boolean, Choice, Gained, Map, Shown, Spelt, Text, Where, With,
};
use crate::config::keywords::shape::Stray::{self, Renamed, Replaced, Rewritten};
use crate::config::keywords::shape::{Key, Problem, Table, keys, map};
use crate::version::GitlabVersion;
use crate::yaml::Node;

pub const ARTIFACTS: Shape = With(&Map(&TABLE), check_exposed_paths);

const TABLE: Table =
    Table::of(&[KEYS]).constraints(&[Excludes("public", "access"), Requires("expose_as", "paths")]);
const KEYS: &[Key] = keys! {
    /// The files and folders to store, as globs inside the project's folder.
    key("paths", &WORDS, "#artifactspaths"),
    /// After which outcome of the job the files are stored; reports always are.
    key("when", &OUTCOME, "#artifactswhen"),
    /// How long the files are kept, such as `1 week`; `never` keeps them for good.
    key("expire_in", &Where(&Text, duration::expiry), "#artifactsexpire_in"),
    /// Files that GitLab reads and shows, each under its kind.
    key("reports", &Map(&Table::of(&[REPORTS]).strays(FORMER_REPORTS)), "#artifactsreports"),
    /// The name of the archive, in which variables are expanded.
    key("name", &Text, "#artifactsname"),
    /// Globs of files to leave out.
    key("exclude", &WORDS, "#artifactsexclude"),
    /// Whether every file that git does not track is stored too.
    key("untracked", &Boolean, "#artifactsuntracked"),
    /// The label of a link to `paths` that a merge request shows.
    key("expose_as", &Spelt(&AtMost(100, &Text), label), "#artifactsexpose_as"),
    /// Whether everyone who can see a public pipeline may download the files.
    key("public", &Boolean, "#artifactspublic").superseded_by("`artifacts:access`"),
    /// The least role that may download the files in the browser or through the API.
    key("access", &ACCESS, "#artifactsaccess"),
};

const ACCESS: Shape = Gained(
    &Choice(&["none", "developer", "maintainer", "all"]),
    &[("maintainer", GitlabVersion(18, 4))],
);

const FILES: Shape = WORD_OR_WORDS;

const REPORTS: &[Key] = keys! {
    /// Test results in JUnit's XML, shown in the pipeline and the merge request.
    key("junit", &FILES, "artifacts_reports/#artifactsreportsjunit"),
    /// A file of `NAME=value` lines that become variables of later jobs.
    key("dotenv", &FILES, "artifacts_reports/#artifactsreportsdotenv"),
    /// A linter's findings in the Code Quality format, shown in the merge request.
    key("codequality", &Shown(&Anything, &FILES), "artifacts_reports/#artifactsreportscodequality"),
    /// The lines that tests cover, marked in the merge request's changes.
    key("coverage_report", &COVERAGE, "artifacts_reports/#artifactsreportscoverage_report"),
    /// The findings of pa11y on how accessible pages are.
    key("accessibility", &FILES, "artifacts_reports/#artifactsreportsaccessibility"),
    /// A JSON file of links to show on the job's page.
    key("annotations", &FILES, "artifacts_reports/#artifactsreportsannotations"),
    /// The faults that fuzzing a web API found.
    key("api_fuzzing", &FILES, "artifacts_reports/#artifactsreportsapi_fuzzing"),
    /// How fast pages load, as sitespeed.io measures it.
    key("browser_performance", &FILES, "artifacts_reports/#artifactsreportsbrowser_performance"),
    /// The vulnerabilities of the images that run in a cluster.
    key("cluster_image_scanning", &FILES, "artifacts_reports/"),
    /// The vulnerabilities of a container image.
    key("container_scanning", &FILES, "artifacts_reports/#artifactsreportscontainer_scanning"),
    /// The faults that coverage-guided fuzzing found.
    key("coverage_fuzzing", &FILES, "artifacts_reports/#artifactsreportscoverage_fuzzing"),
    /// Bills of materials in the CycloneDX format.
    key("cyclonedx", &FILES, "artifacts_reports/#artifactsreportscyclonedx"),
    /// The vulnerabilities that probing a running application found.
    key("dast", &FILES, "artifacts_reports/#artifactsreportsdast"),
    /// The known vulnerabilities of the project's dependencies.
    key("dependency_scanning", &FILES, "artifacts_reports/#artifactsreportsdependency_scanning"),
    /// The licences of the project's dependencies.
    key("license_scanning", &FILES, "artifacts_reports/"),
    /// The results of a load test, compared in the merge request.
    key("load_performance", &FILES, "artifacts_reports/#artifactsreportsload_performance"),
    /// An index of the code, for navigating it in the browser.
    key("lsif", &FILES, "artifacts_reports/"),
    /// Numbers of any kind in the OpenMetrics format, compared in the merge request.
    key("metrics", &FILES, "artifacts_reports/#artifactsreportsmetrics"),
    /// How fast pages load.
    key("performance", &FILES, "artifacts_reports/#artifactsreportsbrowser_performance")
        .superseded_by("`browser_performance`"),
    /// A summary of the project's dependencies, for code suggestions.
    key("repository_xray", &FILES, "artifacts_reports/"),
    /// Which of the project's requirements the job has met.
    key("requirements", &FILES, "artifacts_reports/#artifactsreportsrequirements"),
    /// Which of the project's requirements the job has met, by their work items.
    key("requirements_v2", &FILES, "artifacts_reports/#artifactsreportsrequirements"),
    /// Any scanner's findings in SARIF 2.1.0.
    key("sarif", &FILES, "artifacts_reports/#artifactsreportssarif").since(18, 11),
    /// The vulnerabilities that reading the source code found.
    key("sast", &FILES, "artifacts_reports/#artifactsreportssast"),
    /// The credentials that were found in the repository.
    key("secret_detection", &FILES, "artifacts_reports/#artifactsreportssecret_detection"),
    /// A summary of a Terraform or OpenTofu plan, shown in the merge request.
    key("terraform", &FILES, "artifacts_reports/#artifactsreportsterraform"),
};

const FORMER_REPORTS: &[Stray] = &[
    Rewritten(
        "cobertura",
        "GitLab has replaced it with `coverage_report`, which takes `coverage_format: cobertura` and one `path`",
        &["coverage_report:", "  coverage_format: cobertura", "  path"],
    ),
    Rewritten(
        "jacoco",
        "write `coverage_report`, with `coverage_format: jacoco` and one `path`",
        &["coverage_report:", "  coverage_format: jacoco", "  path"],
    ),
    Replaced(
        "coverage",
        "a file of covered lines goes under `coverage_report`; the pattern `coverage` belongs on the job itself",
    ),
    Renamed("license_management", "license_scanning"),
    Replaced(
        "cluster_applications",
        "GitLab has removed this report, with no successor; remove it",
    ),
];

const COVERAGE: Shape = map! {
    /// The format of the report.
    key("coverage_format", &COVERAGE_FORMAT, "artifacts_reports/#artifactsreportscoverage_report")
        .required(),
    /// The report's path, or a glob for several.
    key("path", &NAME, "artifacts_reports/#artifactsreportscoverage_report").required(),
};

const COVERAGE_FORMAT: Shape = Gained(
    &Choice(&["cobertura", "jacoco"]),
    &[("jacoco", GitlabVersion(17, 3))],
);

fn label(node: &Node) -> Option<Problem> {
    let label = node.as_str()?;
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let is_fine =
        label.starts_with(is_word) && label.chars().all(|c| is_word(c) || "- ".contains(c));
    Problem::unless(is_fine, node, "use letters, digits, spaces, `-` and `_`")
}

fn check_exposed_paths(artifacts: &Node, reporter: &mut Reporter) {
    if artifacts.get("expose_as").is_none() {
        return;
    }
    for path in artifacts.items("paths") {
        if path.as_str().is_some_and(|path| path.contains('*')) {
            let problem = "cannot have a `*` in a path beside `expose_as`";
            reporter.refuse(path, problem, "name the file or the folder");
        }
    }
}
