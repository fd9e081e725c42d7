"""Train the bundled sentence splitter on treebanks and on raw paragraphs."""

import argparse
from pathlib import Path

import numpy as np
import spacy

from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.training import splitter
from spacy_supertag.training.work import save_pipeline
from spacy_supertag.treebank.paragraphs import read_paragraphs

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_supertag.Tokenizer.v1"}}}


def main(options: argparse.Namespace) -> None:
    chance, types = np.random.default_rng(0), splitter.Types(spacy.blank("en", config=CONFIG))
    gold = (paragraph for path in options.conllu for paragraph in read_paragraphs(path))
    corpora = {splitter.CONLLU: types.read([one.text for one in paragraph] for paragraph in gold)}
    if options.trees:
        passages = splitter.tree_passages(read_clean_trees(options.trees), chance)
        corpora[splitter.TREES] = types.read(passages)
    if files := sorted(options.paragraphs.glob("*.txt.xz")) if options.paragraphs else []:
        raw = (one for path in files for one in splitter.raw_passages(path, options.words, chance))
        corpora[splitter.RAW] = types.read(raw)
        splitter.label_by_punctuation(corpora[splitter.RAW], types.texts)
    nlp = spacy.blank("en", config=CONFIG)  # without the corpora's strings
    splitter.add_splitter(nlp, types, corpora, options.steps)
    save_pipeline(nlp, options.output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("conllu", type=Path, nargs="+", help="with `# text` and `# newpar`")
    parser.add_argument("--trees", type=Path, nargs="+", default=[], help="bracketed treebanks")
    parser.add_argument("--paragraphs", type=Path, help="a folder of .txt.xz, a paragraph a line")
    parser.add_argument("--words", type=int, default=2_500_000, help="from each of its files")
    parser.add_argument("--steps", type=int, default=12000)
    parser.add_argument("-o", "--output", type=Path, required=True, help="the pipeline to write")
    main(parser.parse_args())
