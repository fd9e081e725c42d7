"""The tables of accuracy in docs/results.md, from gold words."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from spacy.language import Language

from spacy_supertag import load
from spacy_supertag.corpus.evaluation import compare_docs, parse_gold, pp_scores
from spacy_supertag.corpus.propbank import score_roles
from spacy_supertag.corpus.treebanks import read_clean_trees, read_dependencies
from spacy_supertag.doc.heads import sentence_of
from spacy_supertag.evaluation.dependencies import summarise_dependencies
from spacy_supertag.evaluation.summary import summarise
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.evaluation.trees import compare
from spacy_supertag.loading import pipes_of
from spacy_supertag.treebank.propbank import read_propbank

Rows = Iterator[tuple[str, float | None]]


def tree_rows(nlp: Language, name: str, path: Path) -> Rows:
    gold = list(read_clean_trees([path]))
    docs = parse_gold(nlp, gold)
    scores = summarise(compare_docs(docs, gold)) | pp_scores(nlp, docs, gold)
    yield f"{name}: bracket F1", scores["brackets"]["f"]
    yield f"{name}: tags", scores["tag_accuracy"]
    yield f"{name}: verb supertags", 1 - scores["verbs"]["all"]["supertag_error"]
    for kind, own in scores["function_tags"].items():
        yield f"{name}: function tags, {kind}", own["f"]
    yield f"{name}: empty categories", scores["empty_categories"]["alone"]["f"]
    yield f"{name}: … with antecedents", scores["empty_categories"]["with_antecedents"]["f"]
    yield f"{name}: PP attachments", scores.get("pp_attachments", {}).get("accuracy")


def dependency_rows(nlp: Language, name: str, path: Path) -> Rows:
    gold = list(read_dependencies([path]))
    docs = parse_gold(nlp, gold)
    scores = summarise_dependencies([sentence_of(list(doc)) for doc in docs], gold)["dependencies"]
    yield from ((f"{name}: {measure.upper()}", scores[measure]) for measure in ("uas", "las"))
    yield (
        f"{name}: PP attachments",
        pp_scores(nlp, docs, gold).get("pp_attachments", {}).get("accuracy"),
    )


def role_rows(nlp: Language, name: str, path: Path) -> Rows:
    scores = score_roles(nlp, list(read_propbank(path)))
    for way, own in scores.items():
        yield f"{name}: roles, predicates {way}", own["roles"]["f"]
    yield f"{name}: senses", scores["given"]["senses"]


def mctb_rows(nlp: Language | None, folder: Path) -> Rows:
    """Without a pipeline, the BERT parser's output that comes with the corpus."""
    found = {}
    for file in sorted((folder / "dev").glob("*.mrg")):
        gold = list(read_clean_trees([file]))
        if nlp is None:
            pairs = zip(read_clean_trees([folder / "bert-dev" / file.name]), gold, strict=True)
            comparisons = [compare([parse], [tree]) for parse, tree in pairs]
        else:
            comparisons = compare_docs(parse_gold(nlp, gold), gold)
        found[f"MCTB dev: {file.stem}"] = summarise(comparisons)["brackets"]["f"]
    yield from found.items()
    yield "MCTB dev: mean", mean(found.values()) if found else None


def rows(nlp: Language, data: Path, split: str) -> Rows:
    for name in ("MASC", "CRAFT"):
        yield from tree_rows(nlp, f"{name} {split}", data / name.lower() / split)
    yield from dependency_rows(nlp, f"EWT {split}", data / "ewt" / f"{split}.conllu")
    if split == "test" and (data / "pud").is_dir():
        yield from dependency_rows(nlp, "PUD", data / "pud" / "test.conllu")
    if pipes_of(nlp, "role_labeler"):
        yield from role_rows(nlp, f"EWT {split}", data / "propbank" / f"ewt-{split}.jsonl")
    yield from mctb_rows(nlp, data / "mctb")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--models", nargs="+", default=["fast", "accurate"])
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    options = parser.parse_args()
    columns = {
        model: dict(rows(load(model), options.data, options.split)) for model in options.models
    }
    columns["BERT"] = dict(mctb_rows(None, options.data / "mctb"))
    table = [
        [name, *(percent(own[name]) if name in own else "" for own in columns.values())]
        for name in columns[options.models[0]]
    ]
    print_table(["", *columns], table)


if __name__ == "__main__":
    main()
