"""Being installed disturbs no program, and being used disturbs no other extension."""

import subprocess
import sys
from types import FunctionType

import pytest
import spacy
from spacy.tokens import Doc, Span, Token

from spacy_supertag.doc import extensions

BYSTANDER = """
import sys, warnings, spacy
from spacy.language import Language
from spacy.tokens import Span, Token
from spacy.tokens.underscore import Underscore

Token.set_extension("frame", default=None)
Language.component("sentence_splitter", func=lambda doc: doc)
nlp = spacy.blank("en")
nlp.add_pipe("sentence_splitter")
assert "spacy_supertag" not in sys.modules
assert [list(names) for names in Underscore.get_state()] == [["frame"], [], []]
Span.set_extension("tree", default="theirs")

with warnings.catch_warnings(record=True) as caught:
    import spacy_supertag
[message] = [str(one.message) for one in caught if "already registered" in str(one.message)]
assert "Token._.frame" in message and "Span._.tree" in message
assert Token.has_extension("supertag")
token = nlp("word")[0]
token._.frame = "mine"
assert (token._.frame, token.doc[:]._.tree) == ("mine", "theirs")
"""


def test_a_program_with_names_of_its_own(tmp_path):
    done = subprocess.run([sys.executable, "-c", BYSTANDER], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize(("owner", "name"), [(Token, "frame"), (Span, "parent")])
def test_adding_a_pipe_reports_a_clash(owner, name):
    owner.set_extension(name, getter=lambda item: "theirs", force=True)
    try:
        nlp = spacy.blank("en")
        with pytest.warns(UserWarning, match=rf"already registered {owner.__name__}\._\.{name}"):
            nlp.add_pipe("pcfg_parser")
        doc = nlp("It works.")
        assert (doc[0] if owner is Token else doc[:1])._.get(name) == "theirs"
        assert doc[:]._.labels == ("S",)
    finally:
        owner.remove_extension(name)
        extensions.register()
    assert (doc[1] if owner is Token else doc[:1])._.get(name) in ("z", doc[:])


def test_spacys_classes_are_as_spacy_made_them(nlp):
    for member in (Span.as_doc, Doc.from_docs, Doc.to_json, Doc.from_json, Doc.noun_chunks):
        assert not isinstance(member, FunctionType | property)
    words, pos = ["She", "put", "it", "on", "desks"], ["PRON", "VERB", "PRON", "ADP", "NOUN"]
    deps = ["nsubj", "ROOT", "obj", "case", "obl"]
    doc = Doc(spacy.blank("en").vocab, words, heads=[1, 1, 1, 4, 1], deps=deps, pos=pos)
    assert [chunk.text for chunk in doc.noun_chunks] == ["She"]
