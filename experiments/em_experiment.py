"""Compare ways to learn a lexicon from raw text, as the two Deoskar papers do.

Writes tables.md and plot.png. Forests and parses are kept in `--work`, so a second run resumes.
"""

import argparse
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import redirect_stdout
from functools import partial
from itertools import accumulate, chain, islice
from pathlib import Path
from typing import NamedTuple

from self_trained_pcfg import self_trained, viterbi_trees
from spacy.util import minibatch

from spacy_supertag.corpus.evaluation import parse_gold
from spacy_supertag.corpus.parallel import Workers
from spacy_supertag.corpus.readers.passages import whole_lines
from spacy_supertag.corpus.sentences import short_sentences
from spacy_supertag.corpus.stream import Item, batches
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.doc.records import trees_of
from spacy_supertag.evaluation.significance import mcnemar, p_values
from spacy_supertag.evaluation.summary import precision_recall, verb_errors
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.evaluation.trees import Comparison, Verb, compare
from spacy_supertag.files.model_files import pack
from spacy_supertag.files.reading import read_lines
from spacy_supertag.loading import load_parser, require_parser
from spacy_supertag.pcfg import em
from spacy_supertag.pcfg.estimators import Estimator, Evidence
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.training.em.forests import Reading, Shards, parse_into_shards
from spacy_supertag.training.em.run import adopt, lexicon_of
from spacy_supertag.training.em.settings import Settings
from spacy_supertag.training.work import Work, fingerprint
from spacy_supertag.treebank.frames import split_supertag
from spacy_supertag.treebank.tree import Tree

TREEBANK, TAGS, EM = "treebank alone", "tag smoothing", "EM"
SELF_TRAINING, WHOLE_SELF_TRAINING = "self-training", "self-training, whole PCFG"
BASELINES = (TREEBANK, TAGS, WHOLE_SELF_TRAINING, SELF_TRAINING)
INTERPOLATED = {
    "EM, one λ": Estimator("interpolated", lambdas=[0.5], lambda_bounds=[]),
    "EM, λ by frequency": Estimator("interpolated"),
}
PAPER_ROUNDS = 11
OPEN_CLASSES = {"nouns": ("NN", "NNS"), "adverbs": ("RB", "RBR", "RBS")}
FEWEST_OF_A_FRAME = 15


class System(NamedTuple):
    name: str
    words: int  # of text
    model: Evidence | Pcfg | None  # what the pipeline's lexicon learned, or a whole new PCFG


class Result(NamedTuple):
    system: str
    words: int
    trees: list[Tree]
    comparisons: list[Comparison]


def first_words(shards: Shards, millions: float) -> Shards:
    count = bisect_left(list(accumulate(shards.sizes)), millions * 1e6) + 1
    return Shards(shards.paths[:count], shards.sizes[:count])


class Experiment:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.nlp = options, load_parser(options.model)
        self.lexicon = lexicon_of(self.nlp).with_evidence(None)
        self.work = Work(options.work / "parsed", "trees")
        self.name = fingerprint(self.nlp.to_bytes(exclude=["vocab"]))
        self.shards = self._forests(options.model, False)

    def _lines(self) -> Iterator[Item]:
        return chain.from_iterable(whole_lines(read_lines(path)) for path in self.options.texts)

    def _forests(self, model: str, by_supertagger: bool) -> Shards:
        options, nlp = self.options, load_parser(model)
        reading = Reading(Settings.max_length, by_supertagger, one_sentence_each=True)
        most, workers = options.words and int(options.words), Workers(options.jobs)
        return parse_into_shards(self._lines(), options.work, nlp, model, reading, workers, most)

    def _rounds(self, shards: Shards, estimator: Estimator, viterbi: bool) -> Iterator[Evidence]:
        rounds = em.rounds(
            self.lexicon, shards, estimator, min_count=Settings.min_count, best_only=viterbi
        )
        return (em.compact(one.evidence) for one in rounds)

    def _learned(
        self, name: str, shards: Shards, estimator: Estimator, rounds: int, viterbi: bool = False
    ) -> System:
        evidence = next(islice(self._rounds(shards, estimator, viterbi), rounds - 1, None))
        return System(name, sum(shards.sizes), evidence)

    def _kept(self, name: str, parse: Callable[[], Iterable[Tree]]) -> list[Tree]:
        if (state := self.work.recall(name)) is None:
            self.work.keep(name, state := {"trees": list(map(str, parse()))})
        return list(map(Tree.from_string, state["trees"]))

    def _viterbi_text(self, pcfg: Pcfg) -> Iterator[Tree]:
        """As much of the text as the forests hold."""
        sentences = chain.from_iterable(
            short_sentences(self.nlp, batch, Settings.max_length, True)
            for batch in batches(self._lines(), 100_000)
        )
        name, left = fingerprint(pack(pcfg.to_state(), compress=False)), sum(self.shards.sizes)
        for batch in minibatch(sentences, 1000):
            yield from self._kept(fingerprint(name, batch), partial(viterbi_trees, pcfg, batch))
            if (left := left - sum(map(len, batch))) <= 0:
                return

    def systems(self) -> Iterator[System]:
        """The baselines come first, and each system's smaller texts before its larger ones."""
        options, shards, words = self.options, self.shards, sum(self.shards.sizes)
        smaller = [first_words(shards, size) for size in options.millions]
        yield System(TREEBANK, 0, None)
        yield (tags := self._learned(TAGS, shards, Estimator("tags"), 1))
        if options.treebank:
            assert isinstance(tags.model, Evidence)
            pcfg, lexicon = require_parser(self.nlp).pcfg, self.lexicon.with_evidence(tags.model)
            smoothed = Pcfg(pcfg.grammar, lexicon, pcfg.neighbours)
            treebank, parsed = read_clean_trees([options.treebank]), self._viterbi_text(smoothed)
            yield System(WHOLE_SELF_TRAINING, words, self_trained(smoothed, treebank, parsed))
        for part in (*smaller, shards):
            yield self._learned(SELF_TRAINING, part, Estimator(), 1, viterbi=True)
        for part in smaller:
            yield self._learned(EM, part, Estimator(), max(options.rounds))
        rounds = islice(self._rounds(shards, Estimator(), False), max(options.rounds))
        for number, evidence in enumerate(rounds, 1):
            if number in options.rounds:
                name = EM if number == max(options.rounds) else f"EM, round {number}"
                yield System(name, words, evidence)
        for name, estimator in () if options.weighted_only else INTERPOLATED.items():
            yield self._learned(name, shards, estimator, 2)
        if options.supertagger:
            harvested = self._forests(options.supertagger, True)
            yield self._learned("supertagger's counts", harvested, Estimator(), 1)

    def result(self, system: System, gold: Sequence[Tree]) -> Result:
        model, sentences = system.model, [tree.words() for tree in gold]

        def parse() -> Iterable[Tree]:
            if isinstance(model, Pcfg):
                return viterbi_trees(model, sentences)
            adopt(self.nlp, model)
            return (trees_of(doc)[0] for doc in parse_gold(self.nlp, gold))

        state = model and pack(model.to_state(), compress=False)
        trees = self._kept(fingerprint(self.name, state, sentences), parse)
        comparisons = [compare([ours], [theirs]) for ours, theirs in zip(trees, gold, strict=True)]
        return Result(system.name, system.words, trees, comparisons)


def tags_in_context(tree: Tree) -> list[tuple[str, str]]:
    """Each word's tag and its parent's category: all that our lexicon knows of a non-verb."""
    parents = {id(child): node.category for node in tree.subtrees() for child in node.children}
    return [(leaf.category, parents.get(id(leaf), "")) for leaf in tree.leaves()]


def report_open_classes(
    results: list[Result], gold: Sequence[Tree], is_rare: Callable[[str], bool]
) -> None:
    """Errors on the nouns and adverbs whose probabilities EM may change."""
    wanted = [pair for tree in gold for pair in tags_in_context(tree)]
    rare = [is_rare(word) for tree in gold for word in tree.words()]
    places = {
        name: [i for i, (tag, _) in enumerate(wanted) if tag in tags and rare[i]]
        for name, tags in OPEN_CLASSES.items()
    }
    right = {}
    for result in results:
        found = [pair for tree in result.trees for pair in tags_in_context(tree)]
        right[result.system] = [[found[i] == wanted[i] for i in own] for own in places.values()]

    def cells(own: list[bool], baseline: list[bool]) -> tuple[str, str]:
        errors = own.count(False) / len(own) if own else None
        return percent(errors), f"{mcnemar(own, baseline):.4f}"

    columns = ((f"rare {name} ({len(own)})", f"p against {TAGS}") for name, own in places.items())
    print_table(
        ["Lexicon", *chain(*columns)],
        ([name, *chain(*map(cells, own, right[TAGS]))] for name, own in right.items()),
    )


def verbs_of(result: Result, picks: Callable[[Verb], bool]) -> list[Verb]:
    return [verb for one in result.comparisons for verb in one.verbs if picks(verb)]


def error(result: Result, picks: Callable[[Verb], bool]) -> float | None:
    return verb_errors(verbs_of(result, picks))["supertag_error"]


def report(results: list[Result], bands: dict[str, Callable[[Verb], bool]]) -> None:
    """Supertag errors and F1, then tests of each system's difference from each baseline."""
    sizes = (f"{name} verbs ({len(verbs_of(results[0], picks))})" for name, picks in bands.items())
    print_table(
        ["Lexicon", "Text", *sizes, "F1"],
        (
            [
                result.system,
                f"{result.words / 1e6:.1f}M",
                *(percent(error(result, picks)) for picks in bands.values()),
                percent(precision_recall(result.comparisons, "brackets")["f"]),
            ]
            for result in results
        ),
    )
    largest, unseen, rows = {result.system: result for result in results}, bands["unseen"], []
    for baseline in (largest[name] for name in BASELINES if name in largest):
        for result in list(largest.values())[list(largest).index(baseline.system) + 1 :]:
            right = [
                [v.predicted == v.gold for v in verbs_of(r, unseen)] for r in (baseline, result)
            ]
            before, after = (side.count(False) for side in right)
            p_of_f1 = p_values(baseline.comparisons, result.comparisons)["brackets"]
            fewer = percent(1 - after / before if before else None)
            rows.append(
                [result.system, baseline.system, fewer, f"{mcnemar(*right):.4f}", f"{p_of_f1:.4f}"]
            )
    print_table(["Lexicon", "Against", "% fewer unseen errors", "p", "p for F1"], rows)

    def frame(verb: Verb) -> str:
        return split_supertag(verb.gold)[1] or ""

    def with_frame(name: str) -> Callable[[Verb], bool]:
        return lambda verb: unseen(verb) and frame(verb) == name

    print_table(
        ["Frame of unseen verbs", "Count", *largest],
        (
            [name, str(count), *(percent(error(r, with_frame(name))) for r in largest.values())]
            for name, count in Counter(map(frame, verbs_of(results[0], unseen))).most_common()
            if count >= FEWEST_OF_A_FRAME
        ),
    )


def plot(results: list[Result], unseen: Callable[[Verb], bool], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.add_subplot(xlabel="Million words of text", ylabel="Errors on unseen verbs (%)")
    for system in dict.fromkeys(r.system for r in results if "round" not in r.system):
        own = [result for result in results if result.system == system]
        errors = [100 * (error(result, unseen) or 0) for result in own]
        if system == TREEBANK:
            axes.axhline(errors[0], color="grey", linestyle=":", label=system)
        else:
            axes.plot([result.words / 1e6 for result in own], errors, "o-", label=system)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a pipeline that has learned from no text yet")
    parser.add_argument("texts", nargs="+", help="one sentence a line")
    parser.add_argument("--gold", nargs="+", required=True, help="treebanks to score on")
    parser.add_argument("--verbs", type=Path, help="the unseen verbs of the first, one a line")
    parser.add_argument("--millions", type=float, nargs="*", default=[], help="smaller sizes")
    parser.add_argument("--words", type=float, help="read only this many words of short sentences")
    parser.add_argument(
        "--rounds", type=int, nargs="+", default=range(1, PAPER_ROUNDS + 1), help="those to score"
    )
    parser.add_argument("--treebank", help="a pure PCFG's own, to self-train its rules too")
    parser.add_argument("--weighted-only", action="store_true", help="leave out the λ estimators")
    parser.add_argument("--supertagger", help="a pipeline from the same treebank, to harvest with")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()

    experiment = Experiment(options)
    lexicon, systems = experiment.lexicon, list(experiment.systems())
    times_seen = lexicon.times_seen_as_verb
    is_free = Estimator().free_rows(lexicon.treebank, len(lexicon))

    def is_rare(word: str) -> bool:
        return bool(is_free[lexicon.row(word, True)])

    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "tables.md").unlink(missing_ok=True)
    for path in options.gold:
        bands: dict[str, Callable[[Verb], bool]] = {
            "unseen": lambda verb: times_seen(verb.word) == 0,
            "rare": lambda verb: 1 <= times_seen(verb.word) <= 5,
            "all": lambda verb: True,
        }
        if path == options.gold[0] and options.verbs:
            held_out = set(options.verbs.read_text(encoding="utf-8").split())
            bands["unseen"] = lambda verb: verb.word.lower() in held_out  # noqa: B023
        gold = list(read_clean_trees([path]))
        results = [experiment.result(system, gold) for system in systems]
        with open(options.output / "tables.md", "a", encoding="utf-8") as out, redirect_stdout(out):
            print(f"## {path}\n")
            report(results, bands)
            report_open_classes(results, gold, is_rare)
        if path == options.gold[0]:
            plot(results, bands["unseen"], options.output / "plot.png")
            systems = list({system.name: system for system in systems}.values())  # the largest


if __name__ == "__main__":
    main()
