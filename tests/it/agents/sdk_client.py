"""Drive `glcat mcp` in the example project. The SDK holds each result to its tool's schema."""

import asyncio
import os
import sys
from typing import Any, Literal

from mcp import Client, StdioServerParameters
from mcp.types import CallToolResult, TextContent

PIPELINE = "include: [{local: templates/lint.yml}]\n"
CALLS: dict[str, dict[str, Any]] = {
    "check": {},
    "render": {"name": "deploy", "inputs": {"environment": "qa"}},
    "pipeline": {"type": "merge-request", "unsaved": {".gitlab-ci.yml": PIPELINE}},
    "schema": {"name": "lint"},
    "metadata": {},
    "resolve": {"reference": "~latest"},
    "publish": {},
    "diff": {},
    "docs": {},
    "test": {},
    "rules": {},
    "keywords": {"all": True},
}


def text_of(result: CallToolResult) -> str:
    (block,) = result.content
    assert isinstance(block, TextContent), block
    return block.text


async def converse(program: str, mode: Literal["auto", "legacy"]) -> None:
    # The whole environment is passed on, as it is what keeps the server off the network.
    server = StdioServerParameters(command=program, args=["mcp"], env=dict(os.environ))
    async with Client(server, mode=mode) as client:
        tools = {tool.name: tool for tool in (await client.list_tools()).tools}
        for name, arguments in CALLS.items():
            hints = tools[name].annotations
            assert hints and hints.read_only_hint and tools[name].output_schema, name
            result = await client.call_tool(name, arguments)
            assert not result.is_error and result.structured_content, text_of(result)

        draft = {"templates/lint.yml": "lint: {scirpt: make}\n"}
        checked = await client.call_tool("check", {"unsaved": draft, "component": ["lint"]})
        rules = [it["rule"] for it in checked.structured_content["diagnostics"]]
        assert "unknown-keyword" in rules and "did you mean `script`?" in text_of(checked), rules

        refused = await client.call_tool("check", {"fix": True})
        assert refused.is_error and "--allow-writes" in text_of(refused), refused
        print(f"{client.protocol_version} works")


if __name__ == "__main__":
    asyncio.run(converse(sys.argv[1], "auto"))
    asyncio.run(converse(sys.argv[1], "legacy"))
