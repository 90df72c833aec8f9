use serde_json::{Value, json};

use crate::support::{JOB, Project, component, for_each_case};

#[test]
fn a_header_becomes_a_schema() {
    let inputs = "name: {description: A name., regex: '^\\w+$'}\nlevel: {type: number, default: 1, options: [1, 2]}";
    let schema = Project::of(component(inputs, JOB))
        .run("schema build")
        .exits(0)
        .json();
    assert_eq!(
        schema["properties"]["name"],
        json!({"type": "string", "description": "A name.", "pattern": "^\\w+$"})
    );
    assert_eq!(
        schema["properties"]["level"],
        json!({"type": "number", "default": 1, "enum": [1, 2]})
    );
    assert_eq!(
        (&schema["required"], &schema["additionalProperties"]),
        (&json!(["name"]), &json!(false))
    );
}

#[test]
fn schema_and_engine_agree_on_values_of_the_declared_type() {
    let texts = json!([
        "", "a", "A", "ab", "1", "3.1", "true", "é", "a\n", "a b", "c++", "{"
    ]);
    let (numbers, lists) = (
        json!([0, 1, 1.0, 2.5, -3]),
        json!([[], ["a"], ["a", "c"], [1], ["1"]]),
    );
    let cases = vec![
        ("{}", &texts),
        ("{options: [a, 1, 3.10, true]}", &texts),
        ("{options: []}", &texts),
        (r"{regex: '^\w+$'}", &texts),
        (r"{regex: '(?i)\Aa\z'}", &texts),
        (r"{regex: '^[[:alpha:]]\s\pL$'}", &texts),
        (r"{regex: '^(\Qc++\E|{)$'}", &texts),
        ("{regex: b, options: [a, ab]}", &texts),
        ("{rules: [{options: [a, ab], default: a}]}", &texts),
        ("{type: number}", &numbers),
        ("{type: number, options: [1, 2.5, '0']}", &numbers),
        ("{type: array}", &lists),
        ("{type: array, options: [a, 1]}", &lists),
    ];
    for_each_case(cases, 2, |(declaration, values)| {
        let project = Project::of(component(&format!("x: {declaration}"), JOB));
        let schema =
            jsonschema::validator_for(&project.run("schema build").exits(0).json()).unwrap();
        let given = values.as_array().unwrap().iter().map(|it| json!({"x": it}));
        let mut all = given.chain([json!({}), json!({"x": values[1], "y": 1})]);
        let engine = |inputs: &Value| {
            project
                .glcat("render build --inputs -")
                .stdin(&inputs.to_string())
                .run()
                .code
                == 0
        };
        all.find(|it| schema.is_valid(it) != engine(it))
            .map_or(Ok(()), |it| Err(format!("{declaration} with {it}")))
    });
}

#[test]
fn the_projects_schema_checks_only_includes_of_its_components() {
    let project = Project::of(component("soft: {type: boolean}", JOB))
        .with(".glcat.yml", "project-path: acme/ci\n");
    let schema = jsonschema::validator_for(&project.run("schema").exits(0).json()).unwrap();
    let own = "$CI_SERVER_FQDN/acme/ci/build@1";
    for (include, is_valid) in [
        (
            json!([{"component": own, "inputs": {"soft": true}}, "local.yml"]),
            true,
        ),
        (
            json!([{"component": own, "inputs": {"soft": "maybe"}}]),
            false,
        ),
        (
            json!([{"component": own, "inputs": {"soft": true, "hard": true}}]),
            false,
        ),
        (json!({"component": own}), false),
        (
            json!([{"component": "$CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA"}]),
            false,
        ),
        (
            json!([{"component": "$CI_SERVER_FQDN/other/ci/build@1", "inputs": {"hard": 1}}]),
            true,
        ),
    ] {
        assert_eq!(
            schema.is_valid(&json!({"include": include, "job": {}})),
            is_valid,
            "{include}"
        );
    }
}
