"""How often a pipeline's trees, dependencies, tags and PP attachments contradict each other."""

import argparse
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from spacy.tokens import Doc, Span

import spacy_supertag
from spacy_supertag.files.reading import read_lines
from spacy_supertag.treebank.tree import word_spans

SUBJECTS = {"nsubj", "nsubj:pass", "csubj", "csubj:pass"}
# Each row's title, what it counts, and what that is out of.
ROWS = [
    ("Sentences with an NP, PP or SBAR that several words leave", "split", "sentences"),
    ("Modifying PPs whose head is not the dependency head", "elsewhere", "modifiers"),
    ("Words with a noun tag and a verb pos, or the reverse", "mixed", "words"),
    ("Words with two subjects or two objects", "doubled", "words"),
    ("Words whose tag is not that of the tree", "retagged", "words"),
    ("Verbs whose supertag is not the first of their supertags", "outranked", "verbs"),
]


def has_split_phrase(sentence: Span) -> bool:
    """Whether several words of a phrase, punctuation aside, have their head outside it."""
    words = [token for token in sentence if not token.is_space]
    for node, start, end in word_spans(sentence._.tree):
        if node.category in ("NP", "PP", "SBAR") and end - start > 1:
            inside = range(words[start].i, words[end - 1].i + 1)
            own = (word for word in words[start:end] if word.pos_ != "PUNCT")
            if sum(word.head.i not in inside or word.head == word for word in own) > 1:
                return True
    return False


def count(docs: Iterable[Doc]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for doc in docs:
        for sentence in doc.sents:
            counts.update(sentences=1, split=has_split_phrase(sentence))
            words = (token for token in sentence if not token.is_space)
            for word, leaf in zip(words, sentence._.tree.leaves(), strict=True):
                is_verb, below = word.tag_.startswith("VB"), [one.dep_ for one in word.children]
                is_noun = word.tag_.startswith("NN")
                counts.update(
                    words=1,
                    verbs=is_verb,
                    mixed=(is_verb and word.pos_ in ("NOUN", "PROPN"))
                    or (is_noun and word.pos_ in ("VERB", "AUX")),
                    doubled=sum(name in SUBJECTS for name in below) > 1 or below.count("obj") > 1,
                    retagged=leaf.label != word.tag_,
                    outranked=is_verb and word._.supertag != word._.supertags[0][0],
                )
        for attachment in doc._.pp_attachments:
            if attachment.object.dep_.partition(":")[0] in ("obl", "nmod"):
                head = attachment.head  # in UD, what modifies a copula hangs from its predicate
                heads = (head, head.head) if head.dep_ == "cop" else (head,)
                counts.update(modifiers=1, elsewhere=attachment.object.head not in heads)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="+", help="files with a sentence or a paragraph a line")
    parser.add_argument("--lines", type=int, default=100, help="how many to take from each file")
    parser.add_argument("--model", help="by default the bundled pipeline")
    options = parser.parse_args()

    lines = (line for path in options.texts for line in islice(read_lines(path), options.lines))
    texts = filter(None, map(str.strip, lines))
    counts = count(spacy_supertag.load(options.model).pipe(texts))
    for title, part, whole in ROWS:
        share = counts[part] / max(counts[whole], 1)
        print(f"{title:60}{counts[part]:6,} of {counts[whole]:7,}{share:8.1%}")


if __name__ == "__main__":
    main()
