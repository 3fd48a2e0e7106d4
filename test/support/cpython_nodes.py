"""Prints one JSON line for each file of CPython's library: its path, and its `ast` nodes."""

import ast
import json
import sys
import sysconfig
import tokenize
from pathlib import Path

SKIPPED = {"test", "tests", "idle_test", "site-packages", "dist-packages"}
CONSTANTS = {
    int: "Int",
    bool: "Bool",
    str: "Str",
    bytes: "Bytes",
    float: "Float",
    complex: "Imaginary",
    type(None): "None",
    type(...): "Ellipsis",
}
RENAMED = {"JoinedStr": "FString", "TemplateStr": "TString", "TryStar": "Try"}


def describe(node):
    name = type(node).__name__
    if isinstance(node, ast.Constant):
        kind = CONSTANTS[type(node.value)]
        return f"{kind} {node.value}" if kind == "Int" else kind
    if isinstance(node, ast.Name):
        return f"Name {node.id}"
    return RENAMED.get(name, name[5:] if name.startswith("Async") else name)


def nodes_of(tree, lines):
    def position(line, column):
        return f"{line}:{len(lines[line - 1].encode()[:column].decode()) + 1}"

    found, waiting = [], [tree]
    while waiting:
        node = waiting.pop()
        is_elif = isinstance(node, ast.If) and lines[node.lineno - 1].lstrip().startswith("elif")
        if isinstance(node, (ast.expr, ast.stmt, ast.pattern)) and not is_elif:
            start = position(node.lineno, node.col_offset)
            end = position(node.end_lineno, node.end_col_offset)
            found.append(f"{describe(node)} {start}-{end}")
        # Before Python 3.12 the nodes inside an f-string have no true positions.
        if type(node).__name__ not in ("JoinedStr", "TemplateStr"):
            waiting.extend(ast.iter_child_nodes(node))
    return found


root = Path(sysconfig.get_path("stdlib"))
for path in sorted(root.rglob("*.py")):
    if SKIPPED.isdisjoint(path.relative_to(root).parts):
        with tokenize.open(path) as file:
            text = file.read()
        json.dump([str(path), nodes_of(ast.parse(text), text.split("\n"))], sys.stdout)
        print()
