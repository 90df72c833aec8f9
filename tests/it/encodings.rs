//! Files as people save them.

use crate::support::{JOB, Project, component};

const FAULTY: &str = "spec:\n  inputs:\n    größe: {description: Größe, default: 3.10}\n---\n\
                      büild: {script: échô $$, retry: 5}\nother:\n  script: |\n    echo é $[[ inputs.size ]]\n";

/// With a byte order mark, with CRLF, with both, and without a final newline.
pub fn as_saved(text: &str) -> [String; 4] {
    let crlf = text.replace('\n', "\r\n");
    [
        format!("\u{feff}{text}"),
        format!("\u{feff}{crlf}"),
        crlf,
        text.trim_end().to_owned(),
    ]
}

fn utf16(text: &str) -> Vec<u8> {
    "\u{feff}"
        .encode_utf16()
        .chain(text.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect()
}

#[test]
fn line_ends_and_a_bom_change_no_finding() {
    let clean = Project::of(FAULTY).diagnostics("");
    let places: Vec<_> = clean
        .iter()
        .filter(|it| it["category"] == "invalid")
        .map(|it| [&it["line"], &it["column"]])
        .collect();
    assert_eq!(places, [[5, 33], [8, 12]]);
    for text in as_saved(FAULTY) {
        assert_eq!(Project::of(&text).diagnostics(""), clean, "{text:?}");
    }
}

#[test]
fn invalid_utf8_is_reported_at_its_line() {
    for (bytes, expected) in [
        (utf16(JOB), "1:1"),
        (b"build:\n  script: echo caf\xe9\n".to_vec(), "2:19"),
        (b"\xef\xbb\xbfbuild: \xe9\r\n".to_vec(), "1:8"),
        (b"build:\n  script: \xe2\x82".to_vec(), "2:11"),
    ] {
        assert_eq!(
            Project::of(bytes).errors(""),
            [format!(
                "templates/build.yml:{expected} error file-encoding"
            )]
        );
    }
}

/// Its bytes are valid UTF-8, but contain NUL.
#[test]
fn utf16_without_a_bom_is_a_syntax_error() {
    let project = Project::of(&utf16(JOB)[2..]);
    assert_eq!(
        project.errors(""),
        ["templates/build.yml:1:2 error yaml-syntax"]
    );
    project.run("check").exits(1).says("UTF-16");
}

#[test]
fn damage_from_an_editor_or_a_web_page_is_named() {
    let sound = component("a:\n  description: A.\n  default: b", JOB);
    for (text, cause) in [
        (sound.replace('\n', "\r"), "bare CR"),
        (
            sound.replace("description: ", "description:\u{a0}"),
            "no-break space",
        ),
        (format!("```yaml\n{sound}```\n"), "Markdown fence"),
        (sound.replace("  script", "\tscript"), "a tab"),
    ] {
        Project::of(text).run("check").exits(1).says(cause);
    }
}

#[test]
fn glcats_own_files_may_be_saved_in_the_same_ways() {
    let test = "cases:\n  - name: runs\n    include: [{component: build}]\n    expect: {jobs: {build: present}}\n";
    for (settings, test) in as_saved("max-components: 5\nrules:\n  unpinned-image: error\n")
        .iter()
        .zip(as_saved(test))
    {
        let project = Project::of(format!("{JOB}  image: gcc\n"))
            .with(".glcat.yml", settings)
            .with("tests/a.test.yml", test);
        assert_eq!(
            project.errors(""),
            ["templates/build.yml:3:10 error unpinned-image"]
        );
        project.run("test").exits(0);
    }
    Project::of(JOB)
        .with(".glcat.yml", utf16("rules: {}\n"))
        .run("check")
        .exits(2)
        .says(".glcat.yml:1:1");
    Project::of(JOB)
        .with("tests/a.test.yml", utf16(test))
        .run("test")
        .exits(2)
        .says("tests/a.test.yml:1:1");
    Project::of(JOB)
        .with("README.md", utf16("build\n"))
        .run("docs")
        .exits(2)
        .says("README.md:1:1");
}
