"""Have a teacher give soft targets for raw text, and write them as model-labelled instances.

Each text becomes numbered files in the output folder. Those that are there already are kept.
With --student, the teacher gets the best fourth of a text: see `selection.py`.
"""

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

from spacy.language import Language
from spacy.training.batchers import minibatch_by_words

from spacy_supertag import load
from spacy_supertag.corpus.propbank import parsed
from spacy_supertag.files.reading import read_lines
from spacy_supertag.files.writing import replace_file
from spacy_supertag.training.multitask.annotated import with_marks_left_out
from spacy_supertag.training.multitask.assembly import load_network
from spacy_supertag.training.multitask.distillation import label
from spacy_supertag.training.multitask.instances import Instance, Instances
from spacy_supertag.training.multitask.roles import syntax_of
from spacy_supertag.training.multitask.selection import select, up_to
from spacy_supertag.training.teacher.opinion import heads_by_parser
from spacy_supertag.training.teacher.states import store_in
from spacy_supertag.training.work import fingerprint
from spacy_supertag.util.allocator import keep_freed_memory
from spacy_supertag.util.arrays import Ints

LONGEST = 100
FILE_WORDS, BATCH_WORDS = 50_000, 800
UNPUNCTUATED_SHARE = 0.08
OFFERED = 4  # words to select from, for each that is labelled


class Share(NamedTuple):
    path: Path
    words: float
    has_sections: bool
    is_from_end: bool

    @property
    def name(self) -> str:
        return self.path.name.partition(".")[0]


class Labeller:
    """A teacher. If it reads a frozen RoBERTa, that one's own parser gives a second opinion."""

    def __init__(self, name: str) -> None:
        keep_freed_memory()
        self._teacher = load_network(name)
        self._parser = load(exclude=["role_labeler"])  # its trees give the roles' candidates
        self._states = self._teacher.encoder_config.get("states")

    def __call__(
        self, batch: Sequence[Sequence[str]], has_sections: bool = False, heads: Ints | None = None
    ) -> list[Instance]:
        syntax = syntax_of(parsed(self._parser, batch)) if self._teacher.labeler else None
        if heads is None and self._states:
            heads = heads_by_parser(store_in(self._states), batch)
        return label(self._teacher, batch, has_sections, syntax, heads)


def sentences_of(path: Path, is_from_end: bool) -> Iterator[list[str]]:
    lines = reversed(list(read_lines(path))) if is_from_end else read_lines(path)
    nlp = load()
    nlp.select_pipes(enable=["sentence_splitter"])
    for doc in nlp.pipe(line.strip() for line in lines):
        yield from ([word.text for word in sent if not word.is_space] for sent in doc.sents)


def sentences_to_label(share: Share, student: Language | None, folder: Path) -> list[list[str]]:
    """A selection is kept in the folder, so that a run that goes on does not make it again."""
    short = (one for one in sentences_of(share.path, share.is_from_end) if 0 < len(one) <= LONGEST)
    if student is None:
        return list(up_to(share.words, short))
    if not (file := folder / f"{share.name}.selected").exists():
        chosen = select(student, list(up_to(OFFERED * share.words, short)), share.words)
        with replace_file(file) as stream:
            stream.write(json.dumps(chosen).encode())
    return list(json.loads(file.read_bytes()))


def label_file(labeller: Labeller, student: Language | None, share: Share, folder: Path) -> None:
    sentences, random = sentences_to_label(share, student, folder), Random(0)
    typed = (with_marks_left_out(one, UNPUNCTUATED_SHARE, random) for one in sentences)
    for number, group in enumerate(minibatch_by_words(typed, FILE_WORDS, 0)):
        if not (file := folder / f"{share.name}-{number:03}.npz").exists():
            found = []
            for batch in minibatch_by_words(group, BATCH_WORDS, 0):
                found += labeller(batch, share.has_sections)
            Instances.of(found).to_disk(file)
            print(file, flush=True)


def start_afresh(options: argparse.Namespace) -> Path:
    """Remove the labels of any run but this one's own killed attempt. Return its marker."""
    teachers = map(Path, options.teacher.split("+"))
    inputs = (file.read_bytes() for file in (*teachers, options.mix) if file.is_file())
    marker = options.output / f"{fingerprint(vars(options), *inputs)}.unfinished"
    if not marker.exists():
        for file in options.output.glob("*"):
            if file.suffix in (".npz", ".selected", ".unfinished"):
                file.unlink()
    options.output.mkdir(parents=True, exist_ok=True)
    marker.touch()
    return Path(marker)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("teacher", help="from train_network.py, or a pipeline; A+B is an ensemble")
    parser.add_argument("mix", type=Path, help="a list of texts, such as configs/labelled.txt")
    parser.add_argument("folder", type=Path, help="which has the texts")
    parser.add_argument("--without", default="", metavar="A,B", help="texts to leave out, by name")
    parser.add_argument("--scale", type=float, default=1, help="of the numbers of words")
    parser.add_argument("--from-end", action="store_true", help="read each text backwards")
    parser.add_argument("--student", help="a pipeline whose doubts select the sentences")
    parser.add_argument("--fresh", action="store_true", help="drop the labels of earlier runs")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    marker = start_afresh(options) if options.fresh else None
    student = load(options.student) if options.student else None
    labeller = Labeller(options.teacher)
    lines = (line.partition("#")[0].split() for line in read_lines(options.mix))
    for name, words, *marks in filter(None, lines):
        path = options.folder / name
        if not path.exists() or path.name.split(".")[0] in options.without.split(","):
            print(f"{name} is left out.")
            continue
        share = Share(path, float(words) * options.scale, "sections" in marks, options.from_end)
        label_file(labeller, student, share, options.output)
    if marker:
        marker.unlink()


if __name__ == "__main__":
    main()
