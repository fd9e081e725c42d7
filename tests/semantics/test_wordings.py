"""Each kind of construction, in many wordings, through the bundled parser."""

import json
import re
from collections import defaultdict
from pathlib import Path

import pytest
from conftest import CORPORA

from spacy_supertag.loading import with_scheme

CASES = CORPORA.parent / "cases" / "predicates.jsonl"
ENOUGH = 0.9  # the parser may get a few wrong


def wordings():
    kinds = {}
    for line in Path(__file__).with_name("wordings.txt").read_text("utf-8").splitlines():
        if re.fullmatch(r"\[.*\]", line):
            own = kinds[line[1:-1]] = []
        elif line and not line.startswith("#"):
            own.append(line.split(" | "))
    return kinds


def written(value):
    return ("; ".join(value) or "-") if isinstance(value, list) else str(value).replace("None", "-")


def fields(doc, character, names):
    found = [one for one in doc._.predicates if one.verb.idx == character]
    if not found:
        return ["no verb"]
    return [f"{name}={written(found[0].get(name))}" for name in names]


@pytest.mark.parametrize(("kind", "lines"), wordings().items(), ids=wordings())
def test_wordings(nlp, kind, lines):
    docs, wrong = nlp.pipe(re.sub(r"[][]", "", line[0]) for line in lines), []
    for doc, (text, *expected) in zip(docs, lines, strict=True):
        found = fields(doc, text.index("["), [one.partition("=")[0] for one in expected])
        wrong += [(text, found)] * (found != expected)
    assert len(wrong) <= (1 - ENOUGH) * len(lines) + 1e-9, wrong


def test_the_reported_cases(nlp):
    if not CASES.is_file():
        pytest.skip("needs ../shared/cases/predicates.jsonl")
    passed = defaultdict(list)
    for case in map(json.loads, CASES.read_text("utf-8").splitlines()):
        verb, expected = case["expect"]["predicate"]
        found = next((one for one in nlp(case["text"])._.predicates if one["verb"] == verb), None)
        own = found and {name: found[name] for name in expected or found}
        passed[case["kind"]].append(own == expected)
    assert [kind for kind, own in passed.items() if sum(own) < ENOUGH * len(own)] == []


def test_the_dependency_scheme_changes_nothing(nlp):
    text = "No tenant may sell the boat to a man hoping to sink it, unless the owner agrees."
    expected = list(map(repr, nlp(text)._.predicates))
    try:
        assert list(map(repr, with_scheme(nlp, "spacy")(text)._.predicates)) == expected
    finally:
        with_scheme(nlp, "ud")
