"""Compare ways to learn a lexicon from raw text, as the two Deoskar papers do.

Writes tables.md and plot.png. The text is parsed once, into `--work`, and all learn from that.
"""

import argparse
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout
from itertools import accumulate, chain, islice
from pathlib import Path
from typing import NamedTuple

from spacy.language import Language
from tables import percent, print_table

from spacy_supertag._loading import load_parser, parser_of
from spacy_supertag._reading import read_lines
from spacy_supertag.pcfg import em
from spacy_supertag.pcfg.estimators import Estimator, Evidence
from spacy_supertag.scoring.significance import mcnemar, p_values
from spacy_supertag.scoring.summary import precision_recall, verb_errors
from spacy_supertag.scoring.trees import Comparison, Verb
from spacy_supertag.text.passages import whole_lines
from spacy_supertag.training.corpus import read_clean_trees
from spacy_supertag.training.em import adopt
from spacy_supertag.training.em_settings import Settings
from spacy_supertag.training.evaluation import compare_docs, parse_gold
from spacy_supertag.training.forests import Reading, Shards, parse_into_shards
from spacy_supertag.training.parallel import Workers
from spacy_supertag.treebank.frames import split_supertag

TREEBANK, TAGS, SELF_TRAINING, EM = "treebank alone", "tag smoothing", "self-training", "EM"
SYSTEMS = {
    TAGS: Settings(Estimator("tags"), rounds=1),
    SELF_TRAINING: Settings(counts="viterbi", rounds=1),
    EM: Settings(),
    "EM, one λ": Settings(Estimator("interpolated", lambdas=[0.5], lambda_bounds=[]), rounds=2),
    "EM, λ by frequency": Settings(Estimator("interpolated"), rounds=2),
    "supertagger's counts": Settings(counts="supertagger", rounds=1),
}
AT_EVERY_SIZE = (SELF_TRAINING, EM)
FEWEST_OF_A_FRAME = 15


class Result(NamedTuple):
    system: str
    words: int
    comparisons: list[Comparison]


def shards_of(model: str, options: argparse.Namespace, by_supertagger: bool) -> Shards:
    lines = chain.from_iterable(whole_lines(read_lines(path)) for path in options.texts)
    reading = Reading(Settings.max_length, by_supertagger, one_sentence_each=True)
    nlp, workers = load_parser(model), Workers(options.jobs)
    return parse_into_shards(lines, options.work, nlp, model, reading, workers)


def first_words(shards: Shards, millions: float) -> Shards:
    count = bisect_left(list(accumulate(shards.sizes)), millions * 1e6) + 1
    return Shards(shards.paths[:count], shards.sizes[:count])


def learn(nlp: Language, shards: Shards, settings: Settings) -> Evidence:
    rounds = em.rounds(
        parser_of(nlp)._pcfg.lexicon.with_evidence(None),
        shards,
        settings.estimator,
        min_count=settings.min_count,
        best_only=settings.counts == "viterbi",
    )
    return em.compact(next(islice(rounds, settings.rounds - 1, None)).evidence)


def lexicons(nlp: Language, options: argparse.Namespace) -> list[tuple[str, int, Evidence | None]]:
    found: list[tuple[str, int, Evidence | None]] = [(TREEBANK, 0, None)]
    parsed = shards_of(options.model, options, False)
    for name, settings in SYSTEMS.items():
        if settings.counts != "supertagger":
            shards = parsed
        elif options.supertagger:
            shards = shards_of(options.supertagger, options, True)
        else:
            continue
        sizes = options.millions if name in AT_EVERY_SIZE else []
        for part in (*(first_words(shards, size) for size in sizes), shards):
            found.append((name, sum(part.sizes), learn(nlp, part, settings)))
    return found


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
    for baseline in map(largest.__getitem__, (TREEBANK, TAGS, SELF_TRAINING)):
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
    for system in dict.fromkeys(result.system for result in results):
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
    parser.add_argument("--supertagger", help="a pipeline from the same treebank, to harvest with")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()

    nlp = load_parser(options.model)
    times_seen = parser_of(nlp)._pcfg.lexicon.times_seen_as_verb
    learned = lexicons(nlp, options)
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
        gold, results = list(read_clean_trees([path])), []
        for name, words, evidence in learned:
            adopt(nlp, evidence)
            results.append(Result(name, words, compare_docs(parse_gold(nlp, gold), gold)))
        with open(options.output / "tables.md", "a", encoding="utf-8") as out, redirect_stdout(out):
            print(f"## {path}\n")
            report(results, bands)
        if path == options.gold[0]:
            plot(results, bands["unseen"], options.output / "plot.png")
            learned = list({lexicon[0]: lexicon for lexicon in learned}.values())  # the largest


if __name__ == "__main__":
    main()
