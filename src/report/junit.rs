//! JUnit XML, as GitLab's test report reads it.

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::{Report, short, with_help};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::printable;

pub struct Case {
    pub file: String,
    pub name: String,
    /// A one-line message.
    pub failure: Option<String>,
    pub details: String,
}

pub fn of_findings(report: &Report) -> String {
    let case = |it: &Diagnostic| Case {
        file: report.path_from_top(it),
        name: short::line(it),
        failure: (it.severity >= report.failing).then(|| it.message.clone()),
        details: format!("{}: {}", short::place(it), with_help(it)),
    };
    let clean = report
        .files
        .iter()
        .filter(|path| report.findings.iter().all(|it| it.path() != Some(path)));
    let passed = |path: &String| Case {
        file: crate::source::join(&report.checked.subfolder, path),
        name: path.clone(),
        failure: None,
        details: String::new(),
    };
    render(
        "glcat check",
        &report
            .findings
            .iter()
            .map(case)
            .chain(clean.map(passed))
            .collect::<Vec<_>>(),
    )
}

pub fn render(suite_name: &str, cases: &[Case]) -> String {
    let mut suite = TestSuite::new(suite_name);
    suite.add_test_cases(cases.iter().map(build_test_case));
    let mut report = quick_junit::Report::unnamed();
    report.add_test_suite(suite);
    report.to_string().expect("writing to memory cannot fail")
}

fn build_test_case(case: &Case) -> TestCase {
    let (file, details) = (escape_controls(&case.file), escape_controls(&case.details));
    let mut test_case = TestCase::new(escape_controls(&case.name), TestCaseStatus::success());
    test_case.set_classname(&file);
    test_case.extra.insert("file".into(), file.into());
    if let Some(message) = &case.failure {
        test_case.status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        test_case.status.set_message(escape_controls(message));
        test_case.status.set_description(details);
    } else if !details.is_empty() {
        test_case.set_system_out(details);
    }
    test_case
}

/// The library would drop control characters, tabs included.
fn escape_controls(text: &str) -> String {
    printable(text).replace('\t', "\\t")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_a_tab_instead_of_dropping_it() {
        let case = Case {
            file: "a\tb".to_owned(),
            name: "c\td".to_owned(),
            failure: Some("e\tf".to_owned()),
            details: "g\th".to_owned(),
        };
        let xml = render("suite", &[case]);
        for expected in [r"a\tb", r"c\td", r"e\tf", r"g\th"] {
            assert!(xml.contains(expected), "{xml}");
        }
    }
}
