"""Finding attachment problems in raw text. The parser's own attachments are thrown away."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from tqdm import tqdm

from ...attachment.problems import Problem, solved_problems
from ...attachment.terms import entity_classes
from ...components.adapters.parses import read_parses
from ...corpus.parallel import Workers, map_pipeline
from ...corpus.readers.passages import passages, whole_lines
from ...corpus.stream import Item, batches
from ...doc.batch import Batch, doc_from_sentences
from ...errors import ModelError
from ...files import model_files
from ...files.folders import data_files
from ...files.reading import Source, read_lines
from ...files.writing import replace_file
from ...loading import DEPENDENCY_PARSERS, TREE_PARSERS, load_for_heads, pipes_of

LONGEST_SENTENCE = 50  # in words. Longer sentences are parsed less well
_BATCH_CHARACTERS = 30_000


def needless_pipes(nlp: Language) -> list[str]:
    """Problems come from the dependencies if we can read their scheme, since they are quicker."""
    parsers = pipes_of(nlp, *DEPENDENCY_PARSERS)
    arcs = [pipe for pipe in parsers if {"case", "pobj"} & set(pipe.labels)]
    if not arcs and pipes_of(nlp, *TREE_PARSERS):
        unused = ["supertagger", "cluster_parser"]
    else:
        unused = ["supertagger", *TREE_PARSERS] if pipes_of(nlp, "cluster_parser") else []
    return [pipe.name for pipe in pipes_of(nlp, "pp_resolver", "role_labeler", *unused)]


def _load(model: str | None) -> Language:
    nlp = load_for_heads(model, ["pp_resolver"])
    nlp.select_pipes(disable=needless_pipes(nlp))
    return nlp


def problems_in(docs: Iterable[Doc], classes: Collection[str]) -> Counter[Problem]:
    batch = Batch(docs)
    parses = read_parses(batch, entity_classes(batch.entities(), classes))
    reading = parses.trees if parses.trees.phrases and not parses.arcs.phrases else parses.arcs
    return Counter(solved.problem for solved in solved_problems(reading, parses.words))


def _find(lines: bool, classes: list[str], nlp: Language, batch: list[Item]) -> Counter[Problem]:
    texts = list(map(str, batch))
    if not lines:
        return problems_in(nlp.pipe(texts), classes)
    docs = (nlp.make_doc(text) for text in texts if text.count(" ") < LONGEST_SENTENCE)
    sentences = ([token.text for token in doc if not token.is_space] for doc in docs)
    short = [words for words in sentences if 0 < len(words) <= LONGEST_SENTENCE]
    return problems_in([nlp(doc_from_sentences(nlp.vocab, short))], classes)


def _cache_name(nlp: Language, file: Source, lines: bool, classes: list[str]) -> str:
    """After all that decides its content, so that an old one is never taken by mistake."""
    name = hashlib.sha256(repr((lines, classes)).encode())
    for _, pipe in nlp.pipeline:
        name.update(pipe.to_bytes(exclude=["vocab"]) if hasattr(pipe, "to_bytes") else b"")
    for line in read_lines(file):
        name.update(line.encode())
    return name.hexdigest()[:32]


def raw_problems(
    text: Source, model: str | None, lines: bool, classes: list[str], work: Source | None, jobs: int
) -> Counter[Problem]:
    """`work` is a folder that keeps each file's problems for the next run."""
    nlp, found = _load(model), Counter[Problem]()
    for file in data_files(text):
        cache = Path(work, _cache_name(nlp, file, lines, classes)) if work else None
        if cache:
            with suppress(ModelError):
                found.update({tuple(terms): n for terms, n in model_files.read(cache)["problems"]})
                continue
        tasks = batches((whole_lines if lines else passages)(read_lines(file)), _BATCH_CHARACTERS)
        work_on, own = partial(_find, lines, classes), Counter[Problem]()
        results = map_pipeline(work_on, tasks, partial(_load, model), Workers(jobs), nlp)
        for counts in tqdm(results, Path(file).name, unit=" batches", delay=2, disable=None):
            own.update(counts)
        if cache:
            with replace_file(cache) as stream:
                stream.write(model_files.pack({"problems": list(own.items())}))
        found.update(own)
    return found
