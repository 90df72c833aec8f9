//! Components that a bare include does not satisfy.

use crate::support::{Project, component};

pub struct Sample {
    /// The declarations of the inputs.
    pub inputs: &'static str,
    pub body: &'static str,
    /// A line of the README.
    pub shown: &'static str,
}

impl Sample {
    pub fn project(&self) -> Project {
        match self.inputs {
            "" => Project::of(self.body),
            inputs => Project::of(component(inputs, self.body)),
        }
    }
}

const fn sample(inputs: &'static str, body: &'static str, shown: &'static str) -> Sample {
    Sample {
        inputs,
        body,
        shown,
    }
}

pub const SAMPLES: &[Sample] = &[
    sample(
        "",
        "scan: {stage: audit, script: make}\n",
        "stages: [build, test, audit, deploy]",
    ),
    sample(
        "",
        "ship: {stage: ship, script: make, needs: [pack]}\npack: {stage: pack, script: make}\n",
        "stages: [build, test, pack, ship, deploy]",
    ),
    sample(
        "",
        "early: {stage: .pre, script: make, dependencies: [fetch]}\nunit: {script: make, needs: [fetch]}\n",
        "- the job `fetch`, which is needed",
    ),
    sample(
        "",
        "unit: {script: make, needs: [{job: pack, parallel: {matrix: [{OS: [a, b]}]}}]}\n",
        "    matrix:",
    ),
    sample(
        "",
        "unit: {script: make, needs: [pack], rules: [{if: $CI_MERGE_REQUEST_IID}]}\n",
        "- the job `pack`, which is needed",
    ),
    sample(
        "",
        ".own: {extends: .base}\nunit: {extends: .own}\n",
        "- `.base`, which is extended",
    ),
    sample(
        "",
        "child: {extends: .base, trigger: other/project}\n",
        "  variables: {}",
    ),
    sample(
        "",
        "unit:\n  image: !reference [.tools, image]\n  script: [!reference [.tools, login], make]\n  \
         rules: !reference [.when, always]\n  tags: [!reference [.tools, tag]]\n",
        "- `.when`, which `!reference` reads",
    ),
    sample(
        "",
        ".helper: {image: gcc:15}\n.build: {extends: .helper, stage: compile, script: make}\n",
        "  extends: .build",
    ),
    sample(
        "",
        "unit: {script: make, needs: [pack], rules: [{if: $CI_MERGE_REQUEST_IID && $WANTED}]}\n",
        "    - when: on_success",
    ),
    sample(
        "",
        "tidy: {stage: .post, script: make}\n",
        "- a job outside `.pre` and `.post`",
    ),
    sample("", ".lines: [make]\n", "my-job:"),
    sample(
        "build-stage:",
        "make: {stage: '$[[ inputs.build-stage ]]', script: make}\n",
        "      build-stage: build",
    ),
    sample(
        "after:\nname:",
        "$[[ inputs.name ]]: {script: make, needs: ['$[[ inputs.after ]]']}\n",
        "- the job `my-after`, which is needed",
    ),
    sample(
        "site:",
        "ship-$[[ inputs.site ]]: {script: make}\n",
        "| `ship-$[[ inputs.site ]]` | `test` |",
    ),
    sample(
        r"ticket: {regex: '^[A-Z]{2,}-\d+$'}",
        "unit: {script: 'make $[[ inputs.ticket ]]'}\n",
        "      ticket: AA-1",
    ),
    sample(
        "limit:\nif:\nrules: {type: array}",
        "unit: {script: make, timeout: '$[[ inputs.limit ]]', rules: '$[[ inputs.rules ]]'}\n\
         other: {script: make, rules: [{if: '$[[ inputs.if ]]'}]}\n",
        "      limit: \"1 hour\"",
    ),
    sample(
        "lines: {type: array}",
        "unit: {script: '$[[ inputs.lines ]]'}\n",
        "      lines: [<value>]",
    ),
    sample(
        "hosts: {type: array}",
        "unit: {script: 'ping $[[ inputs.hosts[1].name ]] $[[ inputs.hosts[0].ports[0] ]]'}\n",
        "| `unit` | `test` |",
    ),
    sample(
        "",
        "review: {stage: deploy, script: make, environment: {name: review, on_stop: tidy}}\n",
        "    action: stop",
    ),
    sample(
        "stage: {default: ''}",
        "unit: {script: make, stage: '$[[ inputs.stage ]]'}\n",
        "      stage: test",
    ),
];
