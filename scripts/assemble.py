"""Make a pipeline of a network from `train_network.py` and a grammar from `count_grammar.py`."""

import argparse
from pathlib import Path
from typing import Any

from add_morphology import english_inflections
from spacy_supertag.components.cluster_parser import clusters_from

from spacy_supertag import load
from spacy_supertag.corpus.treebanks import gold_docs, read_dependencies, read_treebank
from spacy_supertag.files import model_files
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.training.attachment.resolver import fitted_to
from spacy_supertag.training.morphology import Head, add_morph_lemmatizer
from spacy_supertag.training.multitask.assembly import add_role_labeler, assemble
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.training.work import save_pipeline


def weigh_votes(folder: Path, dev: list[str]) -> None:
    """How far the PP resolver trusts each parser depends on how good that one is."""
    nlp = load(folder)
    pipe: Any = nlp.get_pipe("pp_resolver")
    gold = gold_docs(nlp.vocab, read_treebank(dev), 1)
    pipe.resolver = fitted_to(pipe.resolver, load(folder, exclude=[pipe.name]), gold)
    pipe.to_disk(folder / pipe.name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", type=Path)
    parser.add_argument("grammar", type=Path, help="or a pipeline's pcfg_parser/model")
    parser.add_argument("treebank", nargs="+", help="CoNLL-U, for the lemmas")
    parser.add_argument("--base", help="has the splitter and the PP resolver. Default: bundled")
    parser.add_argument("--clusters", help="a paths file to keep with the pipeline, or `bundled`")
    parser.add_argument("--dev", nargs="+", help="treebanks to tune the PP resolver on")
    parser.add_argument("--wary", action="store_true", help="of a weak network: use more grammar")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    network = Network.from_disk(options.network)
    pcfg = Pcfg.from_state(model_files.read(options.grammar))
    pcfg.trusts_scorer = not options.wary
    nlp = assemble(network, pcfg, clusters_from(options.clusters), load(options.base))
    treebank = list(read_dependencies(options.treebank))
    head = Head(network.inventory.features, network.features)
    add_morph_lemmatizer(nlp, treebank, head, english_inflections() if nlp.lang == "en" else ())
    if network.labeler:
        add_role_labeler(nlp, network.labeler)
    save_pipeline(nlp, options.output)
    if options.dev:
        weigh_votes(options.output, options.dev)


if __name__ == "__main__":
    main()
