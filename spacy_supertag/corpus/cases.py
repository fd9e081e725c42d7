"""Cases: short texts, each with its `kind` and what to `expect` of its analysis."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc


def holds(doc: Doc, expected: dict[str, Any]) -> bool:
    """Whether a Doc has all that is `expected`. A word means the first token with that text."""
    return all(_has(doc, key, value) for key, value in expected.items())


def _has(doc: Doc, key: str, expected: Any) -> bool:
    words = {token.text: token for token in reversed(doc)}
    match key:
        case "sentences":
            return bool(expected == [sentence.text.strip() for sentence in doc.sents])
        case "tokens":
            return bool(expected == [token.text for token in doc if not token.is_space])
        case "tags" | "lemmas":
            found = {text: one.tag_ if key == "tags" else one.lemma_ for text, one in words.items()}
            return bool(expected.items() <= found.items())
        case "constituent":
            label, text = expected
            return text in [span.text for span in doc._.find(label)]
        case "arcs":
            arcs = [[text, one.dep_.split(":")[0], one.head.text] for text, one in words.items()]
            return all(arc in arcs for arc in expected)
        case "predicate":
            verb, fields = expected
            own = next((one for one in doc._.predicates if one["verb"] == verb), None)
            return bool(fields == (own and {name: own[name] for name in fields or own}))
    raise ValueError(f"A case cannot expect {key!r}.")


def results_by_kind(nlp: Language, cases: Iterable[dict[str, Any]]) -> dict[str, list[bool]]:
    results = defaultdict(list)
    for doc, case in nlp.pipe(((case["text"], case) for case in cases), as_tuples=True):
        results[case["kind"]].append(holds(doc, case["expect"]))
    return dict(results)
