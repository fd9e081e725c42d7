"""Have a teacher give soft targets for raw text, and write them as model-labelled instances.

Each text becomes numbered files in the output folder. Those that are there already are kept.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from spacy.language import Language
from spacy.training.batchers import minibatch_by_words

from spacy_supertag import load
from spacy_supertag.corpus.propbank import parsed
from spacy_supertag.files.reading import read_lines
from spacy_supertag.training.multitask.annotated import with_marks_left_out
from spacy_supertag.training.multitask.assembly import load_network
from spacy_supertag.training.multitask.distillation import label
from spacy_supertag.training.multitask.instances import Instances
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.training.multitask.roles import syntax_of
from spacy_supertag.training.work import fingerprint

LONGEST = 100
FILE_WORDS, BATCH_WORDS = 50_000, 800
UNPUNCTUATED_SHARE = 0.08


class Share(NamedTuple):
    path: Path
    words: float
    has_sections: bool
    is_from_end: bool


def sentences_of(path: Path, is_from_end: bool) -> Iterator[list[str]]:
    if path.suffix == ".npz":
        instances = Instances.from_disk(path)
        order = Random(0).sample(range(len(instances)), len(instances))  # it is sorted by genre
        yield from (list(instances[i].words) for i in order)
        return
    lines = reversed(list(read_lines(path))) if is_from_end else read_lines(path)
    nlp = load()
    nlp.select_pipes(enable=["sentence_splitter"])
    for doc in nlp.pipe(line.strip() for line in lines):
        yield from ([word.text for word in sent if not word.is_space] for sent in doc.sents)


def label_file(teacher: Network, nlp: Language, share: Share, folder: Path) -> None:
    path, words, has_sections, is_from_end = share
    name, random = path.name.partition(".")[0], Random(0)
    short = (one for one in sentences_of(path, is_from_end) if 0 < len(one) <= LONGEST)
    typed = (with_marks_left_out(one, UNPUNCTUATED_SHARE, random) for one in short)
    for number, group in enumerate(minibatch_by_words(typed, int(min(FILE_WORDS, words)), 0)):
        if not (file := folder / f"{name}-{number:03}.npz").exists():
            found = []
            for batch in minibatch_by_words(group, BATCH_WORDS, 0):
                syntax = syntax_of(parsed(nlp, batch)) if teacher.labeler else None
                found += label(teacher, batch, has_sections, syntax)
            Instances.of(found).to_disk(file)
            print(file, flush=True)
        if (words := words - sum(map(len, group))) <= LONGEST:
            return


def start_afresh(options: argparse.Namespace) -> Path:
    """Remove the labels of any run but this one's own killed attempt. Return its marker."""
    teacher = Path(options.teacher)
    inputs = (file.read_bytes() for file in (teacher, options.mix) if file.is_file())
    marker = options.output / f"{fingerprint(vars(options), *inputs)}.unfinished"
    if not marker.exists():
        for file in (*options.output.glob("*.npz"), *options.output.glob("*.unfinished")):
            file.unlink()
    options.output.mkdir(parents=True, exist_ok=True)
    marker.touch()
    return Path(marker)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("teacher", help="from train_network.py, or a pipeline such as `accurate`")
    parser.add_argument("mix", type=Path, help="a list of texts, such as configs/labelled.txt")
    parser.add_argument("folders", type=Path, nargs="+", help="where to look for the texts")
    parser.add_argument("--without", default="", metavar="A,B", help="texts to leave out, by name")
    parser.add_argument("--scale", type=float, default=1, help="of the numbers of words")
    parser.add_argument("--from-end", action="store_true", help="read each text backwards")
    parser.add_argument("--fresh", action="store_true", help="drop the labels of earlier runs")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    marker = start_afresh(options) if options.fresh else None
    teacher, nlp = load_network(options.teacher), load()
    lines = (line.partition("#")[0].split() for line in read_lines(options.mix))
    for name, words, *marks in filter(None, lines):
        found = [folder / name for folder in options.folders if (folder / name).exists()]
        if not found or found[0].name.split(".")[0] in options.without.split(","):
            print(f"{name} is left out.")
            continue
        share = Share(found[0], float(words) * options.scale, "sections" in marks, options.from_end)
        label_file(teacher, nlp, share, options.output)
    if marker:
        marker.unlink()


if __name__ == "__main__":
    main()
