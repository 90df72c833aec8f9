//! The layout that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use crate::support::in_repository;

const FRONT_ENDS: [&str; 3] = ["cli", "lsp", "mcp"];

/// From the crate's root, such as `["config", "include", "find"]`.
type Path = Vec<String>;

struct Module {
    path: Path,
    /// Without its unit tests.
    text: String,
    /// Everything that it names, in full.
    uses: Vec<Path>,
}

fn modules() -> Vec<Module> {
    let root = in_repository("src");
    let mut texts: BTreeMap<Path, String> = BTreeMap::new();
    for entry in walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap) {
        if entry.file_type().is_dir() || entry.path().starts_with(root.join("fuzz")) {
            continue;
        }
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let file = entry.path().strip_prefix(&root).unwrap().with_extension("");
        let parts = file.iter().map(|it| it.to_str().unwrap().to_owned());
        let path = parts.filter(|it| it != "mod" && it != "main").collect();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        texts.insert(path, code.to_owned());
    }
    let names = Regex::new(r"(?m)^(?:pub(?:\(\w+\))? )?use ([^;]+);|\b((?:crate|super)(?:::\w+)+)")
        .unwrap();
    let module = |(path, text): (&Path, &String)| {
        let trees = names
            .captures_iter(text)
            .map(|it| it.get(1).or(it.get(2)).unwrap().as_str());
        let uses = trees
            .flat_map(leaves)
            .filter_map(|it| in_full(&it, path, &texts));
        Module {
            path: path.clone(),
            text: text.clone(),
            uses: uses.collect(),
        }
    };
    texts.iter().map(module).collect()
}

/// `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn leaves(tree: &str) -> Vec<Path> {
    let tokens = tree.split_inclusive(['{', '}', ',']).map(str::trim);
    let (mut prefixes, mut found) = (Vec::new(), Vec::new());
    for token in tokens {
        let name = token
            .trim_end_matches(['{', '}', ','])
            .split(" as ")
            .next()
            .unwrap()
            .trim();
        if token.ends_with('{') {
            prefixes.push(name);
        } else if !name.is_empty() {
            let whole = prefixes.concat() + name;
            found.push(
                whole
                    .split("::")
                    .filter(|it| *it != "self")
                    .map(str::to_owned)
                    .collect(),
            );
        }
        if token.ends_with('}') {
            prefixes.pop();
        }
    }
    found
}

/// `None` for another crate's.
fn in_full(written: &[String], from: &Path, known: &BTreeMap<Path, String>) -> Option<Path> {
    let levels_up = written.iter().take_while(|it| *it == "super").count();
    match written.first()?.as_str() {
        "crate" => Some(written[1..].to_vec()),
        "super" => Some([&from[..from.len() - levels_up], &written[levels_up..]].concat()),
        _ => known
            .contains_key(&[from, &written[..1]].concat())
            .then(|| [from, written].concat()),
    }
}

#[test]
fn imports_run_down_the_list_in_main() {
    let modules = modules();
    let declared = modules[0]
        .text
        .lines()
        .filter_map(|line| line.strip_circumfix("mod ", ';'));
    let order: Vec<&str> = declared.collect();
    assert_eq!(order.last(), Some(&"cli"));
    let rank = |path: &Path| order.iter().position(|it| *it == path[0]).unwrap();
    for module in &modules[1..] {
        let from_below = module.uses.iter().find(|it| rank(it) > rank(&module.path));
        assert_eq!(from_below, None, "{:?}", module.path);
    }
}

#[test]
fn only_the_front_ends_touch_the_process() {
    let process = Regex::new(r"env::(var|args)|print(ln)?!|io::std(out|err)\(").unwrap();
    for module in modules()
        .iter()
        .skip(1)
        .filter(|it| !FRONT_ENDS.contains(&&*it.path[0]))
    {
        let found = process.find(&module.text).map(|it| it.as_str());
        assert_eq!(found, None, "{:?}", module.path);
    }
}

/// The child of `folder` that a name comes from, directly or through a `use` in the folder's own file.
fn child_behind<'m>(name: &'m Path, folder: &'m Module, modules: &[Module]) -> Option<&'m str> {
    let depth = folder.path.len();
    let item = name.get(depth).filter(|_| name.starts_with(&folder.path))?;
    if modules.iter().any(|it| it.path == name[..=depth]) {
        return Some(item);
    }
    let is_it = |it: &&Path| {
        it.starts_with(&folder.path) && it.len() > depth + 1 && it.last() == Some(item)
    };
    Some(&folder.uses.iter().find(is_it)?[depth])
}

/// A folder's own file joins its parts, and may share its types with them.
#[test]
fn the_files_of_a_folder_form_no_circle() {
    let modules = modules();
    let (mut circles, mut edges_seen) = (Vec::new(), 0);
    for folder in &modules {
        let depth = folder.path.len();
        let mut imports: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for module in modules
            .iter()
            .filter(|it| it.path.len() > depth && it.path.starts_with(&folder.path))
        {
            let own = module.path[depth].as_str();
            let siblings = module
                .uses
                .iter()
                .filter_map(|it| child_behind(it, folder, &modules));
            imports
                .entry(own)
                .or_default()
                .extend(siblings.filter(|it| *it != own));
        }
        edges_seen += imports.values().map(BTreeSet::len).sum::<usize>();
        // What is left once the ends have been taken off, again and again, is in a circle.
        let is_end = |imports: &BTreeMap<&str, BTreeSet<&str>>, name: &str| {
            imports[name].iter().all(|it| !imports.contains_key(it))
                || imports.values().all(|it| !it.contains(name))
        };
        while let Some(end) = imports.keys().copied().find(|name| is_end(&imports, name)) {
            imports.remove(end);
        }
        circles.extend((!imports.is_empty()).then(|| format!("{:?}: {imports:?}", folder.path)));
    }
    assert!(edges_seen > 100, "the imports were not read");
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}
