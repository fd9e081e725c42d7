"""How well each measure of complexity from our trees correlates with that from gold trees.

    python benchmarks/complexity.py masc/test [--model accurate]

A file is a document. The parser gets the gold words and sentences, and finds its own tags.
"""

import argparse
from collections import Counter
from statistics import correlation, mean

import spacy_supertag
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.files.folders import data_files
from spacy_supertag.query.complexity import MEASURES, measures, tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="+")
    parser.add_argument("--model")
    options = parser.parse_args()

    nlp, documents = spacy_supertag.load(options.model), []
    for file in (file for source in options.treebanks for file in data_files(source)):
        trees = list(read_clean_trees([file]))
        doc = nlp(doc_from_sentences(nlp.vocab, [tree.words() for tree in trees]))
        documents.append((measures(sum(map(tally, trees), Counter())), doc._.complexity))

    print(f"{len(documents)} documents\n\n| Measure | Pearson's r | Gold mean | Our mean |")
    print("|---|---|---|---|")
    for name in MEASURES:
        pairs = [(gold[name], ours[name]) for gold, ours in documents]
        gold, ours = zip(*(pair for pair in pairs if None not in pair), strict=True)
        print(f"| {name} | {correlation(gold, ours):.3f} | {mean(gold):.2f} | {mean(ours):.2f} |")


if __name__ == "__main__":
    main()
