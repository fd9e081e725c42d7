"""Give a trained pipeline a `role_labeler`. Its encoder and its parsers stay as they are.

With --teacher, the head takes that pipeline's labels and features, and also learns from its soft
targets for raw text. Those sentences are model-labelled.
"""

import argparse
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from label_text import sentences_of as raw_sentences
from spacy.training.batchers import minibatch_by_words
from thinc.api import fix_random_seed

from spacy_supertag import load
from spacy_supertag.corpus.propbank import parsed
from spacy_supertag.semantics.roles.inventory import Gold, RoleInventory
from spacy_supertag.training.multitask.assembly import add_role_labeler, load_network
from spacy_supertag.training.multitask.roles import examples, syntax_of
from spacy_supertag.training.role_head import Encoded, sentences_of, taught, train_head
from spacy_supertag.training.work import save_pipeline
from spacy_supertag.treebank.propbank import read_propbank
from spacy_supertag.treebank.propbank_frames import read_rolesets

EXAMPLES_SHARE, OTHER_TREES_SHARE = 0.3, 0.8  # that an epoch has
LONGEST = 60
# Thousands of words that the teacher labels in each text.
TEXTS = {"forum": 130, "news": 70, "wikipedia": 60, "chat": 50, "blog": 40, "legal": 40}
TEXTS |= {"sentences": 40, "dialogue": 20, "finance": 20, "manuals": 20, "court": 20}


def raw_text(folder: Path) -> Iterator[list[str]]:
    for name, thousands in TEXTS.items():
        if (path := folder / f"{name}.txt.xz").exists():
            short = (one for one in raw_sentences(path, False) if 2 < len(one) <= LONGEST)
            yield from next(iter(minibatch_by_words(short, 1000 * thousands)), [])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("pipeline")
    add("propbank", type=Path, help="a folder as unpack_propbank.py lays it out")
    add("--parser", help="a weaker pipeline. Its trees teach the head to bear mistakes")
    add("--teacher", help="a pipeline with a role_labeler")
    add("--text", type=Path, help="a folder with some of the texts that are listed here")
    add("--text-share", type=float, default=0.4, help="that an epoch has; under 1")
    add("--epochs", type=int, default=5)
    add("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    fix_random_seed(0)
    nlp = load(options.pipeline, exclude=["role_labeler"])
    frames = options.propbank / "frames.zip"
    files = {path.stem: list(read_propbank(path)) for path in sorted(frames.parent.glob("*.jsonl"))}
    corpora = [(files.pop(name), 1.0) for name in list(files) if name.endswith("train")]
    corpora.append((examples(frames, chain(*files.values())), EXAMPLES_SHARE))
    gold = []
    for sentences, share in filter(all, corpora):
        encoded = Encoded.of(nlp, [one.words for one in sentences])
        gold.append((encoded, Gold.of(sentences, encoded.syntax, share == 1), share))
        if options.parser and share == 1:
            syntax = syntax_of(parsed(load(options.parser), (one.words for one in sentences)))
            gold.append((encoded, Gold.of(sentences, syntax), OTHER_TREES_SHARE))
    teacher = load_network(options.teacher) if options.teacher else None
    inventory = teacher.inventory.roles if teacher else None
    inventory = inventory or RoleInventory.of([g for _, g, _ in gold], read_rolesets(frames))
    sources = [(sentences_of(encoded, inventory.problems(g)), share) for encoded, g, share in gold]
    if teacher and options.text:
        sources.append((taught(teacher, nlp, raw_text(options.text)), options.text_share))
    add_role_labeler(nlp, train_head(inventory, sources, options.epochs))
    save_pipeline(nlp, options.output)


if __name__ == "__main__":
    main()
