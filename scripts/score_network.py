"""Score networks from `train_network.py` on the dev sets, with the bundled grammar.

It takes a teacher too, which no pipeline can hold. There is no PP resolver, and CRAFT is a sample.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean

from spacy.util import minibatch

from spacy_supertag.corpus.treebanks import read_clean_trees, read_dependencies
from spacy_supertag.dependency.model import DependencyModel
from spacy_supertag.engine import Analysis, ArcModel, Engine, TokenBatch, TreeModel
from spacy_supertag.evaluation.dependencies import summarise_dependencies
from spacy_supertag.evaluation.summary import summarise
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.evaluation.trees import compare
from spacy_supertag.files import model_files
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.training.multitask.assembly import load_network
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.treebank.conllu import Sentence, Word
from spacy_supertag.treebank.tree import Tree

CRAFT_SHARE = 4  # one sentence in so many


class Scorer:
    def __init__(self, network: Network) -> None:
        pcfg = Pcfg.from_state(model_files.read(model_files.BUNDLED / "pcfg_parser" / "model"))
        arcs = DependencyModel.without_perceptron(network.inventory.arcs, {})
        trees = TreeModel(pcfg, network.inventory.trees, network.spans)
        self.network, self.engine = network, Engine(None, trees, ArcModel(arcs, network.arcs))

    def analyse(self, sentences: Sequence[Sequence[str]]) -> Analysis:
        vectors = self.network.encode(sentences, False)[0]
        return self.engine.analyse(TokenBatch.of(sentences), vectors)

    def f1(self, gold: Sequence[Tree]) -> float:
        found: list[Tree] = []
        for some in minibatch(gold, 100):
            trees = self.analyse([tree.words() for tree in some]).trees
            found += map(Tree.from_string, trees.texts() if trees else ())
        comparisons = [compare([ours], [tree]) for ours, tree in zip(found, gold, strict=True)]
        return float(summarise(comparisons)["brackets"]["f"])

    def las(self, gold: Sequence[Sentence]) -> float:
        found = [one for some in minibatch(gold, 100) for one in self.arcs(some)]
        return float(summarise_dependencies(found, gold)["dependencies"]["las"])

    def arcs(self, gold: Sequence[Sentence]) -> Iterator[Sentence]:
        analysis, first = self.analyse([[word.text for word in one] for one in gold]), 0
        assert analysis.heads is not None
        assert analysis.relations
        arcs = zip(analysis.heads.tolist(), analysis.relations.strings(), strict=True)
        for sentence in gold:
            own = zip(sentence, arcs, strict=False)
            yield [Word(word.text, head - first, relation) for word, (head, relation) in own]
            first += len(sentence)

    def scores(self, data: Path) -> Iterator[float]:
        yield self.f1(list(read_clean_trees([data / "masc" / "dev"])))
        yield self.f1(list(read_clean_trees([data / "craft" / "dev"]))[::CRAFT_SHARE])
        yield self.las(list(read_dependencies([data / "ewt" / "dev.conllu"])))
        if files := sorted(data.glob("mctb/dev/*.mrg")):
            yield mean(self.f1(list(read_clean_trees([file]))) for file in files)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("networks", nargs="+", help="files, or pipelines such as `accurate`")
    options = parser.parse_args()
    rows = [
        [name, *map(percent, Scorer(load_network(name)).scores(options.data))]
        for name in options.networks
    ]
    print_table(["", "MASC", "CRAFT", "EWT", "MCTB"][: len(rows[0])], rows)
