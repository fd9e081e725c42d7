import doctest
import re

import pytest
from conftest import ROOT

from spacy_supertag import explain
from spacy_supertag.treebank.frames import split_supertag

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OTHERS = [ROOT / "CHANGELOG.md", *sorted(ROOT.glob("spacy_supertag/models/*/README.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_show_their_output(page, monkeypatch, tmp_path):
    """The blocks of one page share their names, and may write files."""
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    if any("en_core_web_sm" in block for block in blocks):
        pytest.importorskip("en_core_web_sm", reason="needs spaCy's en_core_web_sm")
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, page.name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test).failed == 0


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(folder, link, page=None):
    name, _, anchor = link.partition("#")
    target = folder / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", [*PAGES, *OTHERS], ids=lambda page: str(page.relative_to(ROOT)))
def test_the_links_resolve(page):
    links = re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    assert [link for link in links if not resolves(page.parent, link, page)] == []


def test_the_pages_that_the_source_names_exist():
    folders = "spacy_supertag", "components", "scripts", "experiments", "benchmarks", "tools"
    files = [*ROOT.glob("*.*"), *ROOT.glob("configs/*")]
    files += [file for name in folders for file in (ROOT / name).rglob("*.*")]
    named = {
        (file.name, link)
        for file in files
        if file.suffix in (".py", ".pyx", ".pxi", ".h", ".cfg", ".yml", ".toml", ".md")
        for link in re.findall(r"\bdocs/\w+\.md(?:#[\w-]+)?", file.read_text(encoding="utf-8"))
    }
    assert named
    assert [(name, link) for name, link in named if not resolves(ROOT, link)] == []


def test_every_bundled_frame_is_explained(nlp):
    page = (ROOT / "docs" / "trees.md").read_text(encoding="utf-8")
    frames = {split_supertag(tag)[1] for tag in nlp.get_pipe("supertagger").labels} - {None}
    assert all(explain(frame).startswith("takes ") for frame in frames)
    assert all(f"`{code}`" in page for frame in frames for code in frame.split("-"))
