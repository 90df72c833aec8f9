//! The catalog's part of the GraphQL API. A query gets the fields that it selects, and fails on an unknown one.

use graphql_parser::query::{
    self, Definition, Field, OperationDefinition, Selection, SelectionSet,
};
use serde_json::{Map, Value, json};

use super::hosted::Release;
use super::{Caller, Hosted, Request, Response, Role, State, catalog};

const HIDDEN: &str = "The resource that you are attempting to access does not exist or you don't have permission to perform this action";

struct Execution<'a> {
    state: &'a mut State,
    caller: Option<Caller>,
    variables: Value,
}

impl State {
    pub(super) fn graphql(&mut self, request: &Request) -> Response {
        let caller = match self.caller(request, false) {
            Ok(caller) => caller,
            Err(_) => {
                return Response::json(401, &json!({"errors": [{"message": "Invalid token"}]}));
            }
        };
        let body = request.json();
        let document = query::parse_query::<&str>(body["query"].as_str().unwrap()).unwrap();
        let selection = match &document.definitions[0] {
            Definition::Operation(OperationDefinition::Query(it)) => &it.selection_set,
            Definition::Operation(OperationDefinition::Mutation(it)) => &it.selection_set,
            other => panic!("the stand-in cannot run {other}"),
        };
        let mut execution = Execution {
            state: self,
            caller,
            variables: body["variables"].clone(),
        };
        let data: Result<Map<_, _>, String> = fields(selection)
            .map(|field| Ok((field.name.to_owned(), execution.root(field)?)))
            .collect();
        Response::json(
            200,
            &data.map_or_else(
                |message| json!({"errors": [{"message": message}]}),
                |it| json!({"data": it}),
            ),
        )
    }
}

fn fields<'s, 'q>(
    selection: &'s SelectionSet<'q, &'q str>,
) -> impl Iterator<Item = &'s Field<'q, &'q str>> {
    selection.items.iter().map(|item| match item {
        Selection::Field(field) => field,
        _ => panic!("the stand-in knows no fragments"),
    })
}

impl Execution<'_> {
    fn value<'q>(&self, value: &query::Value<'q, &'q str>) -> Value {
        match value {
            query::Value::Variable(name) => self.variables[name].clone(),
            query::Value::Int(number) => json!(number.as_i64()),
            query::Value::Enum(name) => json!(name),
            query::Value::Object(entries) => entries
                .iter()
                .map(|(key, it)| (key.to_string(), self.value(it)))
                .collect(),
            other => panic!("{other} belongs in a variable"),
        }
    }

    fn argument<'q>(&self, field: &Field<'q, &'q str>, name: &str) -> Value {
        field
            .arguments
            .iter()
            .find(|(it, _)| *it == name)
            .map_or(Value::Null, |(_, value)| self.value(value))
    }

    fn root<'q>(&mut self, field: &Field<'q, &'q str>) -> Result<Value, String> {
        let path = self.argument(field, "fullPath");
        let path = path.as_str().unwrap_or_default();
        let visible = || {
            self.state
                .projects
                .iter()
                .filter(|it| it.is_visible_to(self.caller.as_ref()))
        };
        let listed = || {
            visible().filter(|it| {
                it.releases
                    .iter()
                    .any(|release| release.components.is_some())
            })
        };
        let value = match field.name {
            "project" => json!(
                visible()
                    .find(|it| it.is_at(path))
                    .map(|it| json!({"isCatalogResource": it.is_catalog_project}))
            ),
            "ciCatalogResource" => self.resource(listed().find(|it| it.is_at(path)).ok_or(HIDDEN)?),
            "ciCatalogResources" => {
                let search = self.argument(field, "search");
                let matches = |it: &&Hosted| {
                    search.as_str().is_none_or(|text| {
                        text.len() >= 3 && (it.path.contains(text) || it.description.contains(text))
                    })
                };
                listed()
                    .filter(matches)
                    .map(|it| self.resource(it))
                    .collect()
            }
            "catalogResourcesCreate" | "catalogResourcesDestroy" => self.change_setting(field)?,
            "verifiedNamespaceCreate" if self.state.kind.version >= (18, 1) => {
                self.verify(field)?
            }
            other => return Err(format!("Field '{other}' doesn't exist on type 'Query'")),
        };
        self.select(field, value)
    }

    fn change_setting<'q>(&mut self, field: &Field<'q, &'q str>) -> Result<Value, String> {
        let (path, is_on) = (
            self.argument(field, "input")["projectPath"].clone(),
            field.name.ends_with("Create"),
        );
        let is_owner = self
            .caller
            .as_ref()
            .is_some_and(|it| it.role >= Role::Owner && it.can_write);
        let project = self
            .state
            .projects
            .iter_mut()
            .find(|it| it.is_at(path.as_str().unwrap()) && is_owner)
            .ok_or(HIDDEN)?;
        if is_on && project.is_catalog_project {
            return Ok(json!({"errors": ["Project has already been taken"]}));
        }
        project.is_catalog_project = is_on;
        project
            .releases
            .iter_mut()
            .for_each(|release| release.components = None);
        Ok(json!({"errors": []}))
    }

    fn verify<'q>(&mut self, field: &Field<'q, &'q str>) -> Result<Value, String> {
        let input = self.argument(field, "input");
        let is_administrator = self
            .caller
            .as_ref()
            .is_some_and(|it| it.role == Role::Administrator);
        let mut groups = self.state.groups.iter_mut();
        let group = groups
            .find(|it| input["namespacePath"] == it.path && is_administrator)
            .ok_or(HIDDEN)?;
        if input["verificationLevel"] != "VERIFIED_CREATOR_SELF_MANAGED" {
            return Ok(json!({"errors": ["Cannot use this verification level"]}));
        }
        group.is_verified = true;
        Ok(json!({"errors": []}))
    }

    fn select<'q>(&self, field: &Field<'q, &'q str>, value: Value) -> Result<Value, String> {
        let value = match value {
            Value::Array(items)
                if ["ciCatalogResources", "versions", "components"].contains(&field.name) =>
            {
                self.connection(field, items)
            }
            Value::Array(items) if !field.selection_set.items.is_empty() => {
                return items
                    .into_iter()
                    .map(|item| self.select(field, item))
                    .collect();
            }
            _ if field.selection_set.items.is_empty() || value.is_null() => return Ok(value),
            object => object,
        };
        let child = |child: &Field<'q, &'q str>| {
            let found = value
                .get(child.name)
                .ok_or(format!("Field '{}' doesn't exist on this type", child.name))?;
            Ok((child.name.to_owned(), self.select(child, found.clone())?))
        };
        fields(&field.selection_set).map(child).collect()
    }

    fn connection<'q>(&self, field: &Field<'q, &'q str>, mut items: Vec<Value>) -> Value {
        let name = self.argument(field, "name");
        items.retain(|item| name.is_null() || item["(tag)"] == name);
        let start = self
            .argument(field, "after")
            .as_str()
            .map_or(0, |cursor| cursor.parse().unwrap());
        let size = self
            .argument(field, "first")
            .as_u64()
            .map_or(usize::MAX, |it| it as usize)
            .min(self.state.largest_page);
        let end = items.len().min(start + size);
        json!({"nodes": items[start..end], "pageInfo": {"hasNextPage": end < items.len(), "endCursor": end.to_string()}})
    }

    fn resource(&self, project: &Hosted) -> Value {
        let mut published: Vec<&Release> = project
            .releases
            .iter()
            .filter(|it| it.components.is_some())
            .collect();
        published.sort_by_key(|it| std::cmp::Reverse(catalog::semantic(&it.tag)));
        let version = |release: &Release| {
            let components: Value = release
                .components
                .iter()
                .flatten()
                .map(|it| self.component(it))
                .collect();
            let name = release.tag.split('+').next();
            // No query can select `(tag)`; the `name` argument goes by it.
            json!({"name": name, "(tag)": release.tag, "releasedAt": "2026-03-14T09:00:00Z", "commit": {"sha": release.commit}, "components": components})
        };
        json!({
            "name": project.path.rsplit('/').next(),
            "fullPath": project.path,
            "description": project.description,
            "starCount": project.id,
            "latestReleasedAt": "2026-03-14T09:00:00Z",
            "versions": published.into_iter().map(version).collect::<Value>(),
        })
    }

    fn component(&self, stored: &Value) -> Value {
        let kind = self.state.kind;
        let input = |(name, declared): (&String, &Value)| {
            let mut input = json!({"name": name, "required": declared.get("default").is_none(), "default": declared["default"]});
            if kind.version >= (18, 0) {
                input["type"] = json!(declared["type"].as_str().unwrap_or("string").to_uppercase());
                (input["description"], input["regex"]) =
                    (declared["description"].clone(), declared["regex"].clone());
            }
            if kind.is_newest() {
                input["options"] = declared["options"].clone();
            }
            input
        };
        let inputs: Value = stored["spec"]["inputs"]
            .as_object()
            .into_iter()
            .flatten()
            .map(input)
            .collect();
        let mut component = json!({"name": stored["name"], "inputs": inputs});
        if kind.version >= (18, 10) {
            component["description"] = stored["spec"]["description"].clone();
        }
        component
    }
}
