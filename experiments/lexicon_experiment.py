"""What the EM lexicon does for a pipeline with a network: supertag errors on unseen and rare verbs.

Only the sentences with such a verb are parsed.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from spacy.language import Language

from spacy_supertag.corpus.evaluation import compare_docs, parse_gold
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.evaluation.significance import mcnemar
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.evaluation.trees import Verb, compare
from spacy_supertag.loading import load_parser
from spacy_supertag.training.em.run import adopt, lexicon_of
from spacy_supertag.treebank.frames import split_supertag
from spacy_supertag.treebank.tree import Tree

BANDS = {"Unseen": range(1), "Seen 1 to 4 times": range(1, 5)}


def verbs_of(nlp: Language, gold: Sequence[Tree]) -> list[Verb]:
    return [verb for one in compare_docs(parse_gold(nlp, gold), gold) for verb in one.verbs]


def has_wrong_tag(verb: Verb) -> bool:
    return split_supertag(verb.predicted or "")[0] != split_supertag(verb.gold)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gold", nargs="+", help="treebanks, which are scored together")
    parser.add_argument("--model", help="a pipeline that has learned from text (default: bundled)")
    parser.add_argument(
        "--priors", type=float, nargs="+", default=[0, 0.5], help="see docs/training.md"
    )
    options = parser.parse_args()

    nlp = load_parser(options.model)
    lexicon = lexicon_of(nlp)
    if (evidence := lexicon.evidence) is None:
        parser.error("this pipeline has learned from no text. Run `spacy-supertag em` first.")

    def is_in(band: range, verb: Verb) -> bool:
        return lexicon.times_seen_as_verb(verb.word) in band

    gold = [
        tree
        for tree in read_clean_trees(options.gold)
        if any(is_in(band, verb) for verb in compare([], [tree]).verbs for band in BANDS.values())
    ]
    adopt(nlp, None)
    without, rows = verbs_of(nlp, gold), []
    for prior in options.priors:
        adopt(nlp, replace(evidence, estimator=replace(evidence.estimator, prior=prior)))
        sides = without, verbs_of(nlp, gold)
        for name, band in BANDS.items():
            verbs = [[verb for verb in side if is_in(band, verb)] for side in sides]
            right = [[verb.predicted == verb.gold for verb in side] for side in verbs]
            before, after = (side.count(False) for side in right)
            cells = prior, len(verbs[0]), before, after, sum(map(has_wrong_tag, verbs[1]))
            fewer = percent(1 - after / before if before else None)
            rows.append([name, *map(str, cells), fewer, f"{mcnemar(*right):.4f}"])
    errors = "Errors without the EM lexicon", "With it", "… of which in the tag"
    print_table(["Verbs", "Prior", "Count", *errors, "% fewer", "p"], rows)


if __name__ == "__main__":
    main()
