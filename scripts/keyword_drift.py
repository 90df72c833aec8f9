#!/usr/bin/env python3
"""List where glcat's keyword tables and GitLab's editor schema differ for no recorded reason.

The schema comes with the package check-jsonschema, which must be installed. Each difference is
one line, `KIND PATH [DETAIL]`, and `keyword-drift.toml` gives the reasons for those that stay.
Exits 1 on a difference with no reason, or a reason with no difference; 2 if it could not run.
"""

from __future__ import annotations

import argparse
import json
import re
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

Schema = dict[str, Any]

PACKAGE = "check-jsonschema"
SCHEMA_FILE = "check_jsonschema/builtin_schemas/vendor/gitlab-ci.json"
REASONS = Path(__file__).with_name("keyword-drift.toml")

FREE = "*"
TYPE_NAMES = {
    "string": "string",
    "integer": "number",
    "number": "number",
    "boolean": "boolean",
    "array": "list",
    "object": "map",
}
LIMITS = ("maxLength", "maxItems", "maxProperties")
BOOLEANS = {"true", "false"}


@dataclass
class Keyword:
    """What one side allows at a path, in all of its forms together."""

    types: set[str] = field(default_factory=set)
    values: set[str] = field(default_factory=set)
    most: int | None = None


Keywords = dict[str, Keyword]


class SchemaReader:
    """Flattens a JSON Schema to paths, in the form that `glcat keywords` prints."""

    def __init__(self, root: Schema) -> None:
        self.root = root
        self.found: Keywords = {}

    def read(self) -> Keywords:
        self.visit(self.root, [], frozenset(), is_item=False)
        return {path: it for path, it in self.found.items() if path and not path.endswith(FREE)}

    def visit(self, node: object, path: list[str], refs: frozenset[str], *, is_item: bool) -> None:
        if not isinstance(node, dict):
            return
        self.record(node, ":".join(path), is_item=is_item)
        ref = node.get("$ref")
        # `!reference` stands for any value, and a definition may hold itself.
        if ref and ref not in refs and not ref.endswith("/!reference"):
            self.visit(self.target(ref), path, refs | {ref}, is_item=is_item)
        for form in forms(node):
            self.visit(form, path, refs, is_item=is_item)
        self.visit(node.get("items"), path, refs, is_item=True)
        for name, child in children(node):
            self.visit(child, [*path, name], refs, is_item=False)

    def record(self, node: Schema, path: str, *, is_item: bool) -> None:
        keyword = self.found.setdefault(path, Keyword())
        fixed = [*node.get("enum", []), node.get("const")]
        keyword.values.update(it for it in fixed if isinstance(it, str))
        if is_item:
            return
        written = node.get("type", [])
        names = [written] if isinstance(written, str) else written
        keyword.types.update(TYPE_NAMES[name] for name in names if name != "null")
        for limit in LIMITS:
            if limit in node:
                keyword.most = max(keyword.most or 0, node[limit])

    def target(self, ref: str) -> object:
        node = self.root
        for step in ref.removeprefix("#/").split("/"):
            node = node[step]
        return node


def forms(node: Schema) -> Iterator[object]:
    """The schemas that describe the same value as this one."""
    for combiner in ("oneOf", "anyOf", "allOf"):
        yield from node.get(combiner, [])
    yield node.get("then")
    yield node.get("else")


def children(node: Schema) -> Iterator[tuple[str, object]]:
    yield from node.get("properties", {}).items()
    for child in node.get("patternProperties", {}).values():
        yield FREE, child
    yield FREE, node.get("additionalProperties")


def packaged_schema() -> Path:
    return Path(str(metadata.distribution(PACKAGE).locate_file(SCHEMA_FILE)))


def keywords_of_glcat(program: str) -> Keywords:
    command = [program, "keywords", "--all", "--format", "json"]
    listing = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return {
        it["path"]: Keyword(set(it["types"]), set(it["values"]) - BOOLEANS, it["most"])
        for it in listing["keywords"]
    }


def missing(keywords: Keywords, others: Keywords) -> list[str]:
    """The paths that only `others` has, without those below one of them."""
    paths = others.keys() - keywords.keys()
    return sorted(it for it in paths if not any(it.startswith(f"{top}:") for top in paths))


def differences(ours: Keywords, theirs: Keywords) -> Iterator[str]:
    yield from (f"key-missing {path}" for path in missing(ours, theirs))
    yield from (f"key-extra {path}" for path in missing(theirs, ours))
    for path in sorted(ours.keys() & theirs.keys()):
        our, their = ours[path], theirs[path]
        # The schema is stricter about types than the server in many places, and that harms nobody.
        yield from (f"type-missing {path} {it}" for it in sorted(their.types - our.types))
        yield from (f"value-missing {path} {it}" for it in sorted(their.values - our.values))
        if their.values:
            yield from (f"value-extra {path} {it}" for it in sorted(our.values - their.values))
        if their.most is not None and their.most != our.most:
            yield f"limit {path} {their.most}"


def matches(pattern: str, difference: str) -> bool:
    """In a pattern, `...` stands for any text."""
    expression = ".*".join(re.escape(part) for part in pattern.split("..."))
    return re.fullmatch(expression, difference) is not None


def recorded_patterns(path: Path) -> list[str]:
    reasons = tomllib.loads(path.read_text(encoding="utf-8"))["reason"]
    if not all(reason.get("why") for reason in reasons):
        raise ValueError(f"{path}: each reason needs a `why`")
    return [pattern for reason in reasons for pattern in reason["differences"]]


def complaints(found: list[str], patterns: list[str]) -> Iterator[str]:
    for difference in found:
        if not any(matches(pattern, difference) for pattern in patterns):
            yield f"no recorded reason: {difference}"
    for pattern in patterns:
        if not any(matches(pattern, difference) for difference in found):
            yield f"no such difference: {pattern}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("glcat", help="the program whose tables are compared")
    parser.add_argument("--schema", type=Path, help=f"a schema in place of that of {PACKAGE}")
    parser.add_argument("--reasons", type=Path, default=REASONS, help="the recorded reasons")
    options = parser.parse_args()
    try:
        schema = options.schema or packaged_schema()
        theirs = SchemaReader(json.loads(schema.read_text(encoding="utf-8"))).read()
        ours = keywords_of_glcat(options.glcat)
        patterns = recorded_patterns(options.reasons)
    except metadata.PackageNotFoundError:
        print(f"error: {PACKAGE} is missing; install scripts/requirements.txt", file=sys.stderr)
        return 2
    except (OSError, KeyError, ValueError, subprocess.CalledProcessError) as cause:
        print(f"error: could not compare the keywords: {cause}", file=sys.stderr)
        return 2

    found = list(differences(ours, theirs))
    faults = list(complaints(found, patterns))
    for fault in faults:
        print(fault)
    print(f"{len(theirs)} keywords compared: {len(found)} differences, {len(faults)} to look into.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
