//! `FQDN/PROJECT_PATH/NAME@REFERENCE`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address<'a> {
    /// The instance and the project. Only the instance knows where its relative URL root ends.
    pub location: &'a str,
    pub name: &'a str,
    pub reference: &'a str,
}

impl<'a> Address<'a> {
    /// Cuts at the first `@`, then at the last `/` before it, as GitLab does.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (path, reference) = text.split_once('@')?;
        let (location, name) = path.rsplit_once('/')?;
        let is_complete = location.contains('/')
            && !location.contains("://")
            && !name.is_empty()
            && !reference.is_empty();
        is_complete.then_some(Self {
            location,
            name,
            reference,
        })
    }

    pub fn host(&self) -> &'a str {
        self.location
            .split_once('/')
            .map_or(self.location, |(host, _)| host)
    }

    /// The project's path, with the instance's relative URL root if the address spells that out.
    pub fn project(&self) -> &'a str {
        self.location
            .split_once('/')
            .map_or("", |(_, project)| project)
    }

    /// The host is a variable that names the instance on which the pipeline runs.
    pub fn is_on_own_instance(&self) -> bool {
        matches!(
            without_braces(self.host()).as_str(),
            "$CI_SERVER_FQDN" | "$CI_SERVER_HOST"
        )
    }

    /// The project is the one whose pipeline runs, by variable or by this path.
    pub fn is_in_project(&self, path: impl FnOnce() -> Option<&'a str>) -> bool {
        let project = without_braces(self.project());
        matches!(
            project.as_str(),
            "$CI_PROJECT_PATH" | "$CI_PROJECT_NAMESPACE/$CI_PROJECT_NAME"
        ) || path().is_some_and(|path| project.eq_ignore_ascii_case(path))
    }

    /// The reference is a variable that names the commit for which the pipeline runs.
    pub fn is_at_own_commit(&self) -> bool {
        let variables = ["SHA", "SHORT_SHA", "TAG", "REF_NAME", "BRANCH"];
        without_braces(self.reference)
            .strip_prefix("$CI_COMMIT_")
            .is_some_and(|rest| variables.contains(&rest))
    }
}

fn without_braces(text: &str) -> String {
    text.replace(['{', '}'], "")
}

/// The names that the catalog's scan lists.
pub fn is_component_name(name: &str) -> bool {
    !name.is_empty()
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte))
}
