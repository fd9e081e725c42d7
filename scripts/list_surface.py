"""Print the public surface as JSON. The tests hold later versions to what a release had."""

import argparse
import inspect
import json
from collections.abc import Callable
from importlib.metadata import distribution
from typing import Any

import spacy
from spacy.tokens import Doc, Span, Token

import spacy_supertag
from spacy_supertag import cli


def _parameters(function: Callable[..., Any]) -> list[list[Any]]:
    """Each one's name, kind and default, where None is no default."""
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def _members(prefix: str, owner: Any, names: list[str]) -> dict[str, Any]:
    found = {name: inspect.getattr_static(owner, name, None) for name in names if name[0] != "_"}
    is_function = {name: inspect.isfunction(getattr(m, "__func__", m)) for name, m in found.items()}
    return {
        f"{prefix}.{name}": _parameters(getattr(owner, name)) if is_function[name] else []
        for name in found
    }


def surface() -> dict[str, Any]:
    """Every public name, with its parameters or its settings."""
    nlp = spacy.blank("en")
    for name in spacy_supertag.__all__:
        getattr(spacy_supertag, name)
    names = _members("spacy_supertag", spacy_supertag, list(spacy_supertag.__all__))
    names |= _members("Tree", spacy_supertag.Tree, dir(spacy_supertag.Tree))
    settings = {}
    for entry in distribution("spacy-supertag").entry_points:
        if entry.group == "spacy_factories":
            pipe = nlp.add_pipe(entry.name)
            own = [name for name in dir(pipe) if name not in dir(spacy.pipeline.Tok2Vec)]
            names |= _members(entry.name, pipe, [*own, "initialize"])
            meta = nlp.get_factory_meta(entry.name)
            settings[entry.name] = {**(meta.default_config or {}), "scores": list(meta.scores)}
        elif entry.group != "console_scripts":
            names[f"{entry.group}:{entry.name}"] = _parameters(entry.load())
    doc = nlp.make_doc("x")
    for owner, item in ((Doc, doc), (Span, doc[:]), (Token, doc[0])):
        for name in filter(owner.has_extension, dir(item._)):
            _, method, _, setter = owner.get_extension(name)
            names[f"{owner.__name__}._.{name}"] = _parameters(method)[1:] if method else []
            names |= {f"{owner.__name__}._.{name}=": []} if setter else {}
    [commands] = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        for action in command._actions:
            for flag in action.option_strings:
                names[f"spacy-supertag {name} {flag}"] = []
                names |= {f"spacy-supertag {name} {flag} {c}": [] for c in action.choices or ()}
    return {"names": dict(sorted(names.items())), "settings": settings}


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    print(json.dumps(surface(), indent=1))
