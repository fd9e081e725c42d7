import doctest
import re

import pytest
from conftest import ROOT

from spacy_supertag import explain
from spacy_supertag.treebank.frames import split_supertag

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    pytest.param(code, id=page.name)
    for page in PAGES
    for code in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_the_examples_hold(code):
    assert "assert " in code
    exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_show_their_output(page, monkeypatch, tmp_path):
    """The blocks of one page share their names, and may write files."""
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, page.name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test).failed == 0


def test_every_bundled_frame_is_explained(nlp):
    page = (ROOT / "docs" / "trees.md").read_text(encoding="utf-8")
    frames = {split_supertag(tag)[1] for tag in nlp.get_pipe("supertagger").labels} - {None}
    assert all(explain(frame).startswith("takes ") for frame in frames)
    assert all(f"`{code}`" in page for frame in frames for code in frame.split("-"))
