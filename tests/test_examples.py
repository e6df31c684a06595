"""Every `>>>` example in the source and in the docs gives what it shows."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import jamak

SOURCE, DOCS = Path(jamak.__file__).parent, Path(__file__).parents[1] / "docs"


def with_examples(files):
    return sorted(file for file in files if ">>> " in file.read_text(encoding="utf-8"))


@pytest.mark.parametrize("file", with_examples(SOURCE.rglob("*.py")), ids=lambda file: file.stem)
def test_the_examples_of_a_module(file):
    name = ".".join(file.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
    failed, tried = doctest.testmod(import_module(name))
    assert (failed, tried) == (0, file.read_text(encoding="utf-8").count(">>> "))


@pytest.mark.parametrize("page", with_examples(DOCS.glob("*.md")), ids=lambda page: page.stem)
def test_the_examples_of_a_page(page):
    text = page.read_text(encoding="utf-8").replace("\n```", "\n\n```")  # or a fence would pass for output
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(examples) == (0, text.count(">>> "))


def test_every_public_op_has_an_example_and_a_row_in_the_manual():
    page = (DOCS / "ops.md").read_text(encoding="utf-8")
    assert [name for name in jamak.ops.__all__ if ">>> " not in getattr(jamak.ops, name).__doc__] == []
    assert [name for name in jamak.ops.__all__ if f"| `{name}(" not in page] == []
