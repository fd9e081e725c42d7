"""Have `en_core_web_trf` label sentences, for train_scheme.py. It needs that package and torch.

The texts take turns, so that any number of files is a fair mix. A line of a file is a sentence's
`source`, `words`, `spaces`, `heads`, `deps`, `tags`, `pos` and `lemmas`, all model-labelled.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import spacy
import srsly
import torch
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training.batchers import minibatch_by_words
from torch.ao.quantization import per_channel_dynamic_qconfig, quantize_dynamic

from spacy_supertag import Tree, load
from spacy_supertag.files.folders import data_files
from spacy_supertag.files.reading import read_lines
from spacy_supertag.treebank.cleaning import clean
from spacy_supertag.treebank.files import read_analyses

LONGEST = 70
FILE_WORDS, TURN_WORDS, BATCH_WORDS = 20_000, 200, 300

Unlabelled = tuple[str, list[str], list[bool]]


def raw_sentences(splitter: Language, path: Path) -> Iterator[Unlabelled]:
    for doc in splitter.pipe((line.strip() for line in read_lines(path)), batch_size=16):
        for sentence in doc.sents:
            words = [word for word in sentence if not word.is_space]
            yield path.name, [w.text for w in words], [bool(w.whitespace_) for w in words]


def treebank_sentences(path: Path) -> Iterator[Unlabelled]:
    found = list(read_analyses(path, None, None))
    for one in Random(0).sample(found, len(found)):
        if isinstance(one, Tree):
            words = tree.words() if (tree := clean(one)) else []
        else:
            words = [word.text for word in one or ()]
        yield f"{path.parent.name}/{path.name}", words, [True] * len(words)


def in_turns(sources: list[Iterator[Unlabelled]]) -> Iterator[Unlabelled]:
    while sources:
        source, words = sources.pop(0), 0
        for sentence in source:
            if 0 < len(sentence[1]) <= LONGEST:
                yield sentence
                if (words := words + len(sentence[1])) >= TURN_WORDS:
                    sources.append(source)
                    break


def load_teacher() -> Language:
    """With 8-bit weights it is twice as fast, and changes about 2% of its arcs."""
    nlp = spacy.load("en_core_web_trf", exclude=["ner"])
    for layer in nlp.get_pipe("transformer").model.walk():  # type: ignore[attr-defined]
        for shim in layer.shims:
            settings = {torch.nn.Linear: per_channel_dynamic_qconfig}
            quantize_dynamic(shim._model, settings, inplace=True)
    return nlp


def labelled(teacher: Language, sentences: list[Unlabelled]) -> Iterator[dict[str, Any]]:
    by_length = sorted(sentences, key=lambda sentence: len(sentence[1]))
    for batch in minibatch_by_words(by_length, BATCH_WORDS, 0, get_length=lambda s: len(s[1])):
        docs = [
            Doc(teacher.vocab, words, spaces, sent_starts=[i == 0 for i in range(len(words))])
            for _, words, spaces in batch
        ]
        for (source, words, spaces), doc in zip(batch, teacher.pipe(docs), strict=True):
            yield {
                "source": source,
                "words": words,
                "spaces": spaces,
                "heads": [word.head.i for word in doc],
                "deps": [word.dep_ for word in doc],
                "tags": [word.tag_ for word in doc],
                "pos": [word.pos_ for word in doc],
                "lemmas": [word.lemma_ for word in doc],
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--treebanks", type=Path, nargs="*", default=[], help="for their words")
    parser.add_argument("--texts", type=Path, nargs="*", default=[], help="files or folders")
    parser.add_argument("--words", type=int, default=680_000)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    texts = [Path(file) for path in options.texts if path.exists() for file in data_files(path)]
    teacher, splitter = load_teacher(), load()
    splitter.select_pipes(enable=["sentence_splitter"])
    sources = [treebank_sentences(path) for path in options.treebanks] * 2  # two turns each
    sources += [raw_sentences(splitter, path) for path in texts]
    groups = minibatch_by_words(in_turns(sources), FILE_WORDS, 0, get_length=lambda s: len(s[1]))
    options.output.mkdir(parents=True, exist_ok=True)
    for number, group in zip(range(options.words // FILE_WORDS), groups, strict=False):
        if not (file := options.output / f"{number:03}.jsonl").exists():
            srsly.write_jsonl(file, list(labelled(teacher, group)))
            print(file, flush=True)


if __name__ == "__main__":
    main()
