"""What users can reach without an underscore is what the docs promise to keep."""

import argparse
import re
from importlib.metadata import distribution
from types import ModuleType

import pytest
import spacy
from conftest import ROOT
from spacy.pipeline import Tok2Vec
from spacy.tokens.underscore import Underscore

import spacy_supertag
from spacy_supertag import cli

DOCS = "\n".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
CODE = " ".join(re.findall(r"```.*?```|`.*?`", DOCS, re.DOTALL))
ENTRIES = [one for one in distribution("spacy-supertag").entry_points if "spacy_" in one.group]


def undocumented(names):
    public = [name for name in names if not name.startswith("_")]
    assert public
    return [name for name in public if not re.search(rf"(?<!\w){re.escape(name)}(?![\w-])", CODE)]


def test_the_package():
    names = [k for k, value in vars(spacy_supertag).items() if not isinstance(value, ModuleType)]
    assert undocumented([*names, *dir(spacy_supertag.Tree), *(one.name for one in ENTRIES)]) == []


def our_extensions():
    """Other tests import packages that have their own."""
    return [
        name
        for registered in Underscore.get_state()
        for name, (_, method, getter, _) in registered.items()
        if getattr(getter or method, "__module__", "").startswith("spacy_supertag")
    ]


def test_the_extensions(nlp):
    assert undocumented(our_extensions()) == []


@pytest.mark.parametrize("name", [one.name for one in ENTRIES if one.group == "spacy_factories"])
def test_a_component(nlp, name):
    pipe = nlp.get_pipe(name) if name in nlp.pipe_names else spacy.blank("en").add_pipe(name)
    inherited = {*dir(Tok2Vec), "listener_map"}
    settings = nlp.get_factory_meta(name).default_config
    assert undocumented({*dir(pipe), *settings, name} - inherited | set(settings)) == []


def test_the_commands():
    [commands] = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    page = (ROOT / "docs" / "cli.md").read_text(encoding="utf-8")
    reading = page.partition("## Reading text")[2]
    for name, command in commands.choices.items():
        usage = re.search(rf"```\nspacy-supertag {name} (.*?)```", page, re.DOTALL)[1]
        flags = {action.option_strings[0] for action in command._actions if action.option_strings}
        usage = usage.replace("READING", " ".join(re.findall(r"^\| (`--.*?) \|", reading, re.M)))
        assert set(re.findall(r"(?<!\w)-[\w-]+", usage)) == flags - {"-h"}


def test_the_api_page_lists_the_package_and_the_extensions(nlp):
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    factories = [one.name for one in ENTRIES if one.group == "spacy_factories"]
    names = [*spacy_supertag.__all__, *dir(spacy_supertag.Tree), *our_extensions(), *factories]
    missing = [name for name in names if not re.search(rf"[`.]{name}\b", page)]
    assert [name for name in missing if not name.startswith("_")] == []
