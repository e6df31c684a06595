"""`make notebooks` runs them. These are the checks that take no time."""

import ast
import json
from importlib import import_module
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_keeps_no_output_defines_nothing_and_imports_what_exists(notebook):
    cells = [cell for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == "code"]
    assert not any(cell["outputs"] or cell["execution_count"] for cell in cells)
    sources = ("".join(cell["source"]) for cell in cells)
    nodes = list(ast.walk(ast.parse("\n".join(source for source in sources if not source.startswith("%%writefile")))))
    assert not any(isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda) for node in nodes)
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("jamak"):
            for name in node.names:
                assert hasattr(import_module(node.module), name.name) or import_module(f"{node.module}.{name.name}")
