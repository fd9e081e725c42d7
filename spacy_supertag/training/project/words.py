"""The step `words`: a tokenizer and a sentence splitter from a treebank."""

from typing import Any

import spacy
from spacy.language import Language
from spacy.util import minibatch

from ...treebank.conllu import Word
from ...treebank.paragraphs import Written
from ...treebank.tree import Tree
from .. import splitter
from .treebank import Treebank

_SENTENCES_TO_A_PASSAGE = 6
_EPOCHS, _BATCH_WORDS, _FEWEST_STEPS, _MOST_STEPS = 15, 1000, 50, 1500


def learn_words(treebank: Treebank, language: str) -> Language:
    """English trees get our English rules, since trees do not show where their spaces were."""
    sentences = treebank.written or list(map(_written, treebank.trees))
    is_learned = bool(treebank.written) or language != "en"
    name = f"spacy_supertag.{'Learned' * is_learned}Tokenizer.v1"
    config = {"nlp": {"tokenizer": {"@tokenizers": name}, "batch_size": 256}}
    # The reader collects the treebank's strings, which the pipeline does not need.
    nlp, reader = (spacy.blank(language, config=config) for _ in range(2))
    words, spaces = sum(len(s.words) for s in sentences), sum(s.text.count(" ") for s in sentences)
    gap = " " if 4 * spaces > words else ""  # as in Chinese
    if is_learned:
        tokenizers: Any = reader.tokenizer, nlp.tokenizer
        tokenizers[0].learn(sentences, gap)
        tokenizers[1].from_bytes(tokenizers[0].to_bytes())
    types = splitter.Types(reader)
    passages = minibatch((one.text for one in sentences), _SENTENCES_TO_A_PASSAGE)
    steps = min(max(_EPOCHS * words // _BATCH_WORDS, _FEWEST_STEPS), _MOST_STEPS)
    splitter.add_splitter(
        nlp, types, {splitter.CONLLU: types.read(passages, gap)}, steps, _BATCH_WORDS
    )
    return nlp


def _written(tree: Tree) -> Written:
    """The Penn historical corpora mark the words of one token with `$`, as in `manni$ $num`."""
    tokens = list[tuple[str, int]]()
    for word in tree.words():
        if tokens and len(word) > 1 and word[0] == tokens[-1][0][-1] == "$":
            tokens[-1] = tokens[-1][0][:-1] + word[1:], tokens[-1][1] + 1
        else:
            tokens.append((word, 1))
    text = splitter.detokenized(token for token, _ in tokens)
    return Written(text, tokens, [Word(word, 0, "") for word in tree.words()])
