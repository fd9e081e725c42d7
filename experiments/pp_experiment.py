"""The tables of Coppola et al. (2011), and what the bundled resolver adds to the parsers.

The paper's models learn from MASC train and the raw text, and are tuned on MASC dev.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, TypeAlias

from spacy.language import Language
from spacy.training import Example
from spacy_supertag.components.adapters.attachment_scores import attachment_outcomes
from spacy_supertag.components.adapters.parses import read_parses

import spacy_supertag
from spacy_supertag.attachment.derivations import derivations
from spacy_supertag.attachment.discriminative import best, train_perceptron
from spacy_supertag.attachment.lexical import Lexical, by_size, groups_of, learn_from_text
from spacy_supertag.attachment.problems import Problem, Solved
from spacy_supertag.attachment.readings import Reading
from spacy_supertag.attachment.resolver import Parses, shared_head
from spacy_supertag.attachment.terms import SPECIAL, Terms
from spacy_supertag.corpus.evaluation import compare_docs, parse_gold
from spacy_supertag.corpus.treebanks import gold_docs, read_treebank
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.heads import sentence_of
from spacy_supertag.evaluation.attachments import calibration_error, gold_phrases, is_right
from spacy_supertag.evaluation.dependencies import summarise_dependencies
from spacy_supertag.evaluation.significance import mcnemar
from spacy_supertag.evaluation.summary import precision_recall
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.training.attachment.raw_problems import raw_problems
from spacy_supertag.training.attachment.resolver import MOST_ROUNDS, gold_problems, train_lexical
from spacy_supertag.treebank.tree import Tree

Results: TypeAlias = dict[int, bool]  # whether each PP is right, by its last preposition

PERCEPTRONS = {"first": "first order", "second": "second order", "clusters": "with clusters"}
SUBSETS = ("binary", "hard", "all")


def bundled() -> tuple[Language, Terms]:
    """The bundled pipeline, and how its resolver turns words into features."""
    nlp = spacy_supertag.load()
    terms = nlp.get_pipe("pp_resolver").resolver.terms  # type: ignore[attr-defined]
    return nlp, terms


class Corpus:
    def __init__(self, path: Path, nlp: Language, terms: Terms) -> None:
        self.treebank: list[Any] = list(read_treebank([path]))
        self.docs, self.terms = list(gold_docs(nlp.vocab, self.treebank, 1)), terms
        self.solved = gold_problems(self.docs)
        self.groups = groups_of(self.solved, terms)

    def subset(self, name: str) -> list[int]:
        """Binary: the first PP after a verb and its object. Hard: where neither rule decides."""

        def counted(one: Solved) -> Sequence[int]:
            has_both = all(one.problem[:2])
            if name == "all":
                return one.prepositions[not has_both :]
            is_ruled = name == "hard" and self.terms.rows([one.problem])[0, 1:3, SPECIAL].any()
            return one.prepositions[: has_both and not is_ruled]

        return [word for one in self.solved for word in counted(one)]

    def results(self, model: Lexical) -> Results:
        results: Results = {}
        for places, rows in by_size([one.problem for one in self.solved], self.terms):
            for place, choice in zip(
                places, best(model.derivation_scores(rows), rows), strict=True
            ):
                _, sites, words = self.solved[place]
                right = derivations(len(sites)).sites[choice] == sites
                results |= zip(words, right.tolist(), strict=True)
        return results


class Parsed:
    """A corpus through the bundled pipeline, without the resolver and with it."""

    def __init__(self, corpus: Corpus, nlp: Language) -> None:
        self.corpus, self.gold = corpus, read_parses(Batch(corpus.docs), {})
        self.are_trees = isinstance(corpus.treebank[0], Tree)
        with nlp.select_pipes(disable="pp_resolver"):
            docs = parse_gold(nlp, corpus.treebank)
        self.before, self.score_before = read_parses(Batch(docs), {}), self._score(docs)
        docs = list(nlp.get_pipe("pp_resolver").pipe(docs))  # type: ignore[attr-defined]
        self.after, self.score_after = read_parses(Batch(docs), {}), self._score(docs)
        outcomes = attachment_outcomes(map(Example, docs, corpus.docs))
        pairs = zip(gold_phrases(self.gold), outcomes, strict=True)
        self.outcomes = {word: outcome for word, outcome in pairs if outcome}
        self.resolver = {word: outcome.is_right for word, outcome in self.outcomes.items()}

    def _score(self, docs: list[Any]) -> str:
        gold = self.corpus.treebank
        if self.are_trees:
            return percent(precision_recall(compare_docs(docs, gold), "brackets")["f"])
        ours = [sentence_of(list(doc)) for doc in docs]
        return percent(summarise_dependencies(ours, gold)["dependencies"]["las"])

    def results(self, parses: Parses, from_trees: bool) -> Results:
        reading: Reading = parses.trees if from_trees else parses.arcs
        found = reading.by_preposition()
        return {
            word: is_right(self.gold, phrase, shared_head(parses, found[word].head))
            for word, phrase in gold_phrases(self.gold).items()
            if word in found
        }


def accuracy(results: Results, words: Sequence[int]) -> str:
    """A parser is scored only on the PPs that it found, as in the paper."""
    right = [results[word] for word in words if word in results]
    return percent(sum(right) / len(right) if right else None)


def p_value(first: Results, second: Results, words: Sequence[int]) -> str:
    both = [word for word in words if word in first and word in second]
    return f"{mcnemar([first[w] for w in both], [second[w] for w in both]):.4f}"


def train_models(train: Corpus, dev: Corpus, raw: Counter[Problem]) -> dict[str, Lexical]:
    models = {}
    for features, name in PERCEPTRONS.items():
        pool = train_lexical(train.groups, dev.groups, raw, train.terms, features)
        models[f"Perceptron, {name}"] = Lexical(pool.perceptron, None)
        models[f"Pool, {name}"] = pool
    return {"Generative": Lexical(None, models["Pool, first order"].generative), **models}


def compare(
    tests: dict[str, Corpus], results: Callable[[str], dict[str, Results]], subsets: Sequence[str]
) -> None:
    columns = {(n, s): corpus.subset(s) for n, corpus in tests.items() for s in subsets}
    found = {name: results(name) for name in tests}
    systems = list(next(iter(found.values())))
    header = [f"{name}, {subset} ({len(words)})" for (name, subset), words in columns.items()]
    print_table(
        ["", *header],
        (
            [s, *(accuracy(found[n][s], words) for (n, _), words in columns.items())]
            for s in systems
        ),
    )
    pairs = [(f"Pool, {name}", f"Perceptron, {name}") for name in PERCEPTRONS.values()]
    pairs += [(s, "Bundled tree") for s in ("Pool, with clusters", "Bundled resolver")]
    print_table(
        ["p", *header],
        (
            [f"{a} / {b}", *(p_value(found[n][a], found[n][b], w) for (n, _), w in columns.items())]
            for a, b in pairs
            if b in systems
        ),
    )


def report_em(train: Corpus, devs: dict[str, Corpus], raw: Counter[Problem]) -> None:
    dev = devs["MASC"].groups
    first = Lexical(train_perceptron("first", train.groups, dev), None).tuned(dev)
    words, rows = {name: corpus.subset("binary") for name, corpus in devs.items()}, []
    for start in (first, None):
        for collective in (False, True):
            name = ("Collective" if collective else "Independent") + (
                ", uniform start" * (not start)
            )
            rounds = learn_from_text(raw, train.terms, start, collective, MOST_ROUNDS)
            models = (Lexical(None, generative) for generative in rounds)
            cells = (
                " / ".join(accuracy(devs[n].results(m), words[n]) for n in devs) for m in models
            )
            rows.append([name, *cells])
    print_table([f"Dev, binary: {' / '.join(devs)}", *map(str, range(1, MOST_ROUNDS + 1))], rows)


def report_bundled(parsed: dict[str, Parsed]) -> None:
    rows = []
    for name, one in parsed.items():
        before, after = (one.results(parses, one.are_trees) for parses in (one.before, one.after))
        words = list(before)
        scores = (accuracy(results, words) for results in (before, one.resolver, after))
        error = calibration_error(list(one.outcomes.values()))
        p, totals = p_value(before, one.resolver, words), (one.score_before, one.score_after)
        rows.append([f"{name} ({len(words)})", *scores, p, f"{error:.3f}", *totals])
    measures = ["Parser", "Resolver", "Repaired", "p", "Calibration error"]
    print_table(["Every PP", *measures, "F1 or LAS", "… repaired"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with masc/, craft/, text/ and the rest")
    parser.add_argument("--work", type=Path, help="a folder for the problems of the raw text")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()

    nlp, terms = bundled()

    def corpus(name: str) -> Corpus:
        return Corpus(options.data / name, nlp, terms)

    raw = raw_problems(options.data / "text", None, True, [], options.work, options.jobs)
    train, devs = corpus("masc/train"), {"MASC": corpus("masc/dev"), "CRAFT": corpus("craft/dev")}
    tests = {"MASC": corpus("masc/test"), "CRAFT": corpus("craft/test")}
    parsed = {
        n: Parsed(one, nlp) for n, one in (tests | {"EWT": corpus("ewt/test.conllu")}).items()
    }
    models = train_models(train, devs["MASC"], raw)

    def results(name: str) -> dict[str, Results]:
        own = parsed[name]
        return {system: tests[name].results(model) for system, model in models.items()} | {
            "Bundled tree": own.results(own.before, True),
            "Bundled dependencies": own.results(own.before, False),
            "Bundled resolver": own.resolver,
        }

    options.output.mkdir(parents=True, exist_ok=True)
    with open(options.output / "tables.md", "w", encoding="utf-8") as out, redirect_stdout(out):
        with_phrases = sum(count for problem, count in raw.items() if len(problem) > 2)
        print(f"The raw text has {raw.total():,} problems, {with_phrases:,} of them with PPs.\n")
        report_bundled(parsed)
        compare(tests, results, SUBSETS)
        report_em(train, devs, raw)
        quadruples = corpus("ppattach/test")
        own = train_models(corpus("ppattach/training"), corpus("ppattach/devset"), raw)
        found = {system: quadruples.results(model) for system, model in own.items()}
        compare({"Quadruples": quadruples}, lambda _: found, ["binary"])


if __name__ == "__main__":
    main()
