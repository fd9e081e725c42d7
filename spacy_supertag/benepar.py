"""benepar's interface for NLTK users: sentences in, `nltk.Tree`s out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

from spacy.tokens import Doc
from spacy.util import minibatch

from .doc.records import trees_of
from .errors import ModelError
from .loading import load_for_trees
from .treebank.labels import ROOT
from .treebank.tree import Tree, plain, unescape

_BENEPAR_MODEL = re.compile(r"benepar_([a-z]{2})\d*(_\w+)?")
_PENN_SPELLINGS = {"``": '"', "''": '"', "`": "'"}
_PENN_BACKSLASH = re.compile(r"\\(?=[/*])")


@dataclass
class InputSentence:
    """A tokenised sentence. It needs `words`, or `escaped_words` as a treebank spells them.

    `tags` and `escaped_words` are kept in the tree.
    """

    words: Sequence[str] | None = None
    space_after: Sequence[bool] | None = None
    tags: Sequence[str] | None = None
    escaped_words: Sequence[str] | None = None


Sentence: TypeAlias = InputSentence | str | Sequence[str] | Sequence[tuple[str, str]]


class Parser:
    """`name` is what `load` takes, or the name of one of benepar's English models."""

    def __init__(
        self,
        name: str | PathLike[str] | None = None,
        batch_size: int = 64,
        language_code: str | None = None,
    ) -> None:
        try:
            import nltk
        except ImportError:
            raise ImportError("Parser returns NLTK's trees. Run `pip install nltk`.") from None
        if theirs := _BENEPAR_MODEL.fullmatch(str(name)):
            name, language_code = None, theirs[1]
        self._nlp, self._tree_type, self.batch_size = load_for_trees(name), nltk.Tree, batch_size
        if language_code not in (None, self._nlp.lang):
            raise ModelError(
                f"The pipeline is for {self._nlp.lang!r}, not {language_code!r}. "
                "Train one for that language, and give Parser its folder."
            )

    def parse(self, sentence: Sentence) -> Any:
        """One tree under `TOP`, without function tags or empty categories."""
        return next(self.parse_sents([sentence]))

    def parse_sents(self, sents: str | Iterable[Sentence]) -> Iterator[Any]:
        """A tree for each sentence, as they are needed. A single string is split into sentences."""
        if isinstance(sents, str):
            yield from (self._converted(tree) for tree in trees_of(self._nlp(sents)))
            return
        for batch in minibatch(map(self._checked, sents), self.batch_size):
            docs = self._nlp.pipe(map(self._doc, batch))
            for sentence, doc in zip(batch, docs, strict=True):
                trees = trees_of(doc)
                yield self._converted(trees[0], sentence) if trees else self._tree_type(ROOT, [])

    def _checked(self, sentence: Sentence) -> InputSentence:
        if isinstance(sentence, str):
            tokens = [token for token in self._nlp.make_doc(sentence) if not token.is_space]
            return InputSentence([t.text for t in tokens], [bool(t.whitespace_) for t in tokens])
        if not isinstance(sentence, InputSentence):
            items: list[Any] = list(sentence)
            if items and all(isinstance(item, tuple) and len(item) == 2 for item in items):
                sentence = InputSentence([w for w, _ in items], tags=[tag for _, tag in items])
            else:
                sentence = InputSentence(items)
        given = {name: value for name, value in vars(sentence).items() if value is not None}
        words = given.get("words", given.get("escaped_words"))
        if words is None or isinstance(words, str):
            raise ValueError("An InputSentence needs a list of `words` or of `escaped_words`.")
        for name, values in given.items():
            if len(values) != len(words):
                raise ValueError(f"The sentence has {len(words)} words, but {len(values)} {name}.")
        for word in words:
            if not isinstance(word, str) or not word.strip():
                raise ValueError(f"{word!r} is not a word: it must be a string, and not all space.")
        return sentence

    def _doc(self, sentence: InputSentence) -> Doc:
        escaped = () if sentence.escaped_words is None else sentence.escaped_words
        words = list(map(_unescaped, escaped) if sentence.words is None else sentence.words)
        return Doc(
            self._nlp.vocab,
            words,
            None if sentence.space_after is None else list(map(bool, sentence.space_after)),
            tags=None if sentence.tags is None else list(sentence.tags),
            sent_starts=[i == 0 for i in range(len(words))],
        )

    def _converted(self, tree: Tree, sentence: InputSentence | None = None) -> Any:
        rooted = plain(tree) or tree
        rooted.label = ROOT
        if sentence is not None and sentence.tags is not None:
            for leaf, tag in zip(rooted.leaves(), sentence.tags, strict=True):
                leaf.label = tag
        theirs = rooted.to_nltk()
        if sentence is not None and sentence.escaped_words is not None:
            tagged = theirs.subtrees(lambda node: isinstance(node[0], str))
            for node, word in zip(tagged, sentence.escaped_words, strict=True):
                node[0] = word
        return theirs


def _unescaped(word: str) -> str:
    return _PENN_SPELLINGS.get(word) or _PENN_BACKSLASH.sub("", unescape(word))
