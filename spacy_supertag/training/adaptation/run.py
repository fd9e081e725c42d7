"""The steps of `adapt` in order, with a checkpoint after each round."""

import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language

from ...corpus.evaluation import compare_docs, parse_gold
from ...corpus.parallel import Workers
from ...corpus.stream import Item
from ...corpus.treebanks import words_of
from ...doc.heads import sentence_of
from ...errors import InputError, ModelError
from ...evaluation.dependencies import summarise_dependencies
from ...evaluation.summary import summarise
from ...loading import load, load_for_trees, parser_of, require_heads
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from ..work import Work, fingerprint, save_pipeline, tell
from . import forgetting
from .agreement import agreement_report, set_aside
from .attachments import has_resolver_and_parser, learn_attachments
from .clusters import clustered_pipes, learn_clusters
from .distillation import distil, has_teacher
from .labelled import can_learn_from_trees, learn_labelled
from .lexicon import learn_lexicon
from .parentheticals import lacks_parentheticals, learn_parentheticals
from .report import report
from .self_training import has_guided_parser, self_train
from .task import Deadline, Task
from .text import LONGEST_SENTENCE, read_text
from .vectors import encoders_of, learn_vectors

_WORDS_A_MINUTE, _MOST_WORDS = 200_000, 30_000_000
_SHARE_FOR_STEPS, _SHARE_FOR_REPORT = 0.92, 0.04  # the rest is for saving


class Step(NamedTuple):
    run: Callable[[Task], Iterator[str]]
    applies: Callable[[Language], Any]
    weight: float  # its claim on the time that is left
    has_rounds: bool = False  # any other step must not be done twice


STEPS = {
    "vectors": Step(learn_vectors, encoders_of, 1),
    "clusters": Step(learn_clusters, clustered_pipes, 1),
    "parentheticals": Step(learn_parentheticals, lacks_parentheticals, 10),
    "labelled": Step(learn_labelled, can_learn_from_trees, 20),
    "lexicon": Step(learn_lexicon, parser_of, 10),
    "attachments": Step(learn_attachments, has_resolver_and_parser, 10),
    "distillation": Step(distil, has_teacher, 60, has_rounds=True),
    "self-training": Step(self_train, has_guided_parser, 60, has_rounds=True),
}


class Request(NamedTuple):
    model: str | None
    steps: Collection[str] | None  # None for the default
    minutes: float
    workers: Workers
    labelled: Sequence[Tree | Sentence] = ()
    dev: Sequence[Tree | Sentence] = ()
    learn_all: bool = False  # set no sentences aside


def default_steps(nlp: Language) -> list[str]:
    """Beside a network, the other steps add nothing: see docs/training.md."""
    if has_teacher(nlp):
        return ["parentheticals", "distillation"]
    if has_guided_parser(nlp):
        return ["vectors", "parentheticals", "self-training"]
    return [name for name in STEPS if name != "labelled"]


def dev_score(model: str | None, dev: Sequence[Any]) -> float:
    """Bracket F1 on the trees and LAS on the dependencies, or their mean."""
    trees = [gold for gold in dev if isinstance(gold, Tree)]
    arcs = [gold for gold in dev if not isinstance(gold, Tree)]
    if not dev:
        return 0.0
    nlp = load_for_trees(model) if trees else load(model)
    if arcs:
        require_heads(nlp, model)
    distinct = {tuple(words_of(gold)): gold for gold in dev}  # a sentence may come as both
    docs = dict(zip(distinct, parse_gold(nlp, list(distinct.values())), strict=True))
    scores = []
    if trees:
        compared = compare_docs((docs[tuple(words_of(gold))] for gold in trees), trees)
        scores.append(summarise(compared)["brackets"]["f"] or 0.0)
    if arcs:
        parses = [sentence_of(list(docs[tuple(words_of(gold))])) for gold in arcs]
        scores.append(summarise_dependencies(parses, arcs)["dependencies"]["las"] or 0.0)
    return 100 * sum(scores) / len(scores)


class _Progress:
    """The best pipeline so far, and how far the steps have come."""

    def __init__(self, work: Work, name: str, request: Request) -> None:
        self._work, self._name, self._request = work, name, request
        if state := work.recall(name):
            tell("Resuming.")
        else:
            score = dev_score(request.model, request.dev)
            state = {"best": None, "first": score, "score": score, "last": score, "rounds": {}}
            if request.dev:
                tell(f"At the start: dev {state['score']:.2f}")
        self.state: dict[str, Any] = {"finished": []} | state

    @property
    def model(self) -> str | None:
        best = self.state["best"]
        return str(self._work.folder / best) if best else self._request.model

    @property
    def name(self) -> str:
        """Of this run, and of the pipeline that the next step starts from."""
        return str(self.state["best"] or self._name)

    def was_kept(self) -> bool:
        return bool(self.state["last"] >= self.state["score"])

    def add_round(self, step: str, nlp: Language, note: str) -> None:
        rounds = self.state["rounds"]
        rounds[step] = rounds.get(step, 0) + 1
        stale = folder = f"{self._name}-{step}-{rounds[step]}"
        save_pipeline(nlp, self._work.folder / folder)
        score = dev_score(str(self._work.folder / folder), self._request.dev)
        self.state["last"] = score
        if is_kept := score >= self.state["score"]:
            stale = self.state["best"]
            self.state |= {"best": folder, "score": score}
        verdict = f"; dev {score:.2f}{', not kept' * (not is_kept)}" * bool(self._request.dev)
        tell(f"{step}: {note}{verdict}")
        self.state["finished"] += [step] * (not STEPS[step].has_rounds)
        self._work.keep(self._name, self.state)
        if stale:
            shutil.rmtree(self._work.folder / stale, ignore_errors=True)


def _chosen_steps(nlp: Language, request: Request) -> dict[str, Step]:
    for _, pipe in nlp.pipeline:
        getattr(pipe, "require_weights", str)()
    asked = request.steps or default_steps(nlp)
    wanted = {*asked, *["labelled"] * bool(request.labelled)}
    steps = {name: step for name, step in STEPS.items() if name in wanted and step.applies(nlp)}
    if request.labelled and "labelled" not in steps:
        raise ModelError(f"The pipeline {request.model} has no grammar or network for --labelled.")
    if not steps:
        raise ModelError(
            f"The pipeline {request.model} has no component that these steps can adapt: "
            f"{', '.join(asked)}. For an LTAG pipeline, use `cotrain`."
        )
    if request.labelled and has_teacher(nlp):  # whose own conventions would undo the user's
        steps["labelled"] = steps.pop("labelled")
    return steps


def _run_steps(steps: dict[str, Step], progress: _Progress, task: Task) -> None:
    waiting = {name: one for name, one in steps.items() if name not in progress.state["finished"]}
    for name, step in list(waiting.items()):
        deadline = task.deadline.part(step.weight / sum(one.weight for one in waiting.values()))
        del waiting[name]
        rounds = progress.state["rounds"]
        if deadline.seconds_left:
            nlp, model, done = load(progress.model), progress.model, rounds.get(name, 0)
            own = task._replace(
                nlp=nlp, model=model, deadline=deadline, name=progress.name, rounds_done=done
            )
            for note in step.run(own):
                progress.add_round(name, nlp, note)
        if name not in rounds:
            lack = "text" if deadline.seconds_left else "time"
            tell(f"{name}: nothing learned, for lack of {lack}")


def run_adapt(
    items: Iterable[Item], one_sentence_each: bool, request: Request, output: Path
) -> str:
    """Return the report."""
    deadline = Deadline.after(60 * request.minutes * _SHARE_FOR_STEPS)
    work, start = Work(output, "adapt"), load(request.model)
    steps, recipe = _chosen_steps(start, request), start.to_bytes(exclude=["vocab"])
    most_words = min(int(request.minutes * _WORDS_A_MINUTE), _MOST_WORDS)
    text = read_text(items, start, request.model, one_sentence_each, request.workers, most_words)
    if not text.size:
        cause = f"not written, because the text has no sentence of up to {LONGEST_SENTENCE} words."
        raise InputError(output, None, cause)
    tell(f"Read {text.size:,} words.")
    settings = list(steps), request.minutes, request.learn_all, request.labelled, request.dev
    name = fingerprint(recipe, text.spellings, text.tokens.tobytes(), *settings)
    rest, by_teacher = text, list[Tree | Sentence]()
    # A user's own trees may rightly differ from the teacher's.
    is_checked = not (request.dev or request.labelled or request.learn_all)
    if "distillation" in steps and is_checked:
        rest, by_teacher = set_aside(text, request.minutes)
        request = request._replace(dev=by_teacher)
    progress = _Progress(work, name, request)
    task = Task(start, request.model, rest, request.labelled, request.workers, work, deadline)
    _run_steps(steps, progress, task._replace(was_kept=progress.was_kept))
    adapted = load(progress.model)
    summary = report(start, adapted, text, Deadline.after(60 * request.minutes * _SHARE_FOR_REPORT))
    if by_teacher:
        state = progress.state
        is_kept = bool(state["best"]) or not state["rounds"]
        after = state["score" if is_kept else "last"]
        summary += f"\n{agreement_report(by_teacher, state['first'], after, is_kept)}"
    if request.labelled:
        summary += f"\n{forgetting.report(start, adapted)}"
    work.finish(adapted)
    tell(f"Wrote {output}.")
    return summary
