"""`spacy-supertag init`: writing a project that suits the user's data."""

import math
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from spacy.util import get_lang_class, load_config_from_str, load_model_from_config

from ...corpus.stream import Item
from ...dependency.arcs import Squares
from ...dependency.crossings import projectivise
from ...dependency.model import DependencyModel, Labels
from ...errors import InputError
from ...files.writing import replace_file, replace_folder
from ...loading import load_any_parser
from ...treebank.conllu import Sentence
from ..work import tell
from .treebank import Treebank

MOST_TEXT = 100_000_000  # characters
_ANY_LANGUAGE = "xx"
_BATCH_WORDS, _MOST_EPOCHS, _FEWEST_STEPS = 500, 60, 30
_GOLD_WORDS = 80_000  # in a pass over the model-labelled sentences too
_CROSSING = 0.002  # the share of the arcs from which a treebank counts as non-projective


class Request(NamedTuple):
    train: Treebank
    dev: Treebank
    test: Treebank | None
    text: Iterable[Item] | None
    language: str
    base: str | None


def write_project(folder: Path, request: Request) -> None:
    """Nothing is left of it unless all the data is sound."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(folder, None, "this exists already. Name a new folder.")
    train, dev, test, text, language, base = request
    if base:
        load_any_parser(base)
        if Path(base).is_dir():  # the project's commands run in its own folder
            base = Path(base).resolve().as_posix()
    for name, other in ("--dev", dev), ("--test", test):
        _check_kinds(name, other, train)
    settings: dict[str, Any] = {
        "base": base,
        "language": _known(language),
        "has_trees": bool(train.trees),
        "has_arcs": bool(train.paragraphs),
        "has_text": text is not None,
        "steps": training_steps(train.size),
        "repeats": max(round(_GOLD_WORDS / train.size), 1) if train.size > _BATCH_WORDS else 1,
    }
    with replace_folder(folder) as draft:
        for name, treebank in {"train": train, "dev": dev, "test": test}.items():
            names = treebank.write(draft / "assets", name) if treebank else []
            settings[name] = [f"assets/{one}" for one in names]
        if text is not None:
            _write_text(text, draft / "assets" / "text.txt")
        if not base:
            settings |= _supported(train.dependencies)
            config = load_config_from_str(_render("config.cfg", settings))
            load_model_from_config(config, auto_fill=True).config.to_disk(draft / "config.cfg")
        (draft / "project.yml").write_text(_render("project.yml", settings), "utf-8")
    tell(f"Wrote {folder}, for {train.size:,} words. Now run: spacy project run all {folder}")


def training_steps(words: int) -> int:
    """A larger treebank gets more steps, in fewer passes."""
    seen = min(5000 * math.sqrt(words), _MOST_EPOCHS * words)
    return max(round(seen / _BATCH_WORDS / 10) * 10, _FEWEST_STEPS)


def _check_kinds(option: str, other: Treebank | None, train: Treebank) -> None:
    if other and other.trees and not train.trees:
        raise InputError(option, None, "it has bracketed trees, and --train has none.")
    if other and other.paragraphs and not train.paragraphs:
        raise InputError(option, None, "it has dependencies, and --train has none.")


def _known(language: str) -> str:
    """All that is particular to the language is learned, so spaCy need not know it."""
    try:
        return str(get_lang_class(language).lang)
    except ImportError:
        tell(f"spaCy has no language {language!r}, so the pipeline's will be {_ANY_LANGUAGE!r}.")
        return _ANY_LANGUAGE


def _supported(sentences: Sequence[Sentence]) -> dict[str, bool]:
    """What the dependencies call for."""
    if not (words := [word for sentence in sentences for word in sentence]):
        return {}
    labels = Labels.of(words, True)
    gold = DependencyModel.without_perceptron(labels, {}).targets(sentences)
    lifted = projectivise(gold.heads, Squares(gold.lengths)) != gold.heads
    return {
        "crossing": bool(lifted.mean() > _CROSSING),
        "has_morphology": any(word.morph or word.lemma for word in words),
        "has_rich_tags": not labels.keeps_tags and any(word.tag for word in words),
    }


def _write_text(items: Iterable[Item], path: Path) -> None:
    """A passage to a line."""
    size = 0
    with replace_file(path) as stream:
        for item in items:
            line = item if isinstance(item, str) else " ".join(item)
            stream.write(f"{line}\n".encode(errors="replace"))
            if (size := size + len(line)) >= MOST_TEXT:
                tell(f"The project takes the first {MOST_TEXT:,} characters of the text.")
                break
    if not size:
        raise InputError("--text", None, "there is no text in it.")


def _render(name: str, settings: dict[str, Any]) -> str:
    source = (files(__package__) / f"{name}.jinja").read_text("utf-8")
    template = jinja2.Template(source, trim_blocks=True, lstrip_blocks=True)
    return str(template.render(settings))
