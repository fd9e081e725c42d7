"""Harmonise treebanks, make copies of their sentences, and write both as training instances.

The folder gets NAME.npz and NAME-copies.npz for each treebank, constructions.npz for them all, and
the labels. Later dependency treebanks take the conventions of the first. With --frames, the frames'
examples are examples.npz.
"""

import argparse
from pathlib import Path

from spacy_supertag import load
from spacy_supertag.corpus.propbank import parsed
from spacy_supertag.corpus.treebanks import read_treebank
from spacy_supertag.files import model_files
from spacy_supertag.files.writing import replace_file
from spacy_supertag.semantics.roles.inventory import Gold, RoleInventory
from spacy_supertag.training.multitask import roles
from spacy_supertag.training.multitask.annotated import (
    Annotated,
    constructions,
    copies,
    from_treebank,
)
from spacy_supertag.training.multitask.assembly import load_network
from spacy_supertag.training.multitask.conventions import conformed
from spacy_supertag.training.multitask.instances import Instance, Instances
from spacy_supertag.training.multitask.inventory import Inventory
from spacy_supertag.treebank.propbank import read_propbank
from spacy_supertag.treebank.propbank_frames import read_rolesets
from spacy_supertag.util.collector import collector_paused

COPIED_SHARE, OF_EACH_CONSTRUCTION = 0.6, 3000
CONSTRUCTIONS, EXAMPLES = "constructions", "examples"


def named(arguments: list[str]) -> dict[str, str]:
    return dict(one.split("=", 1) for one in arguments)


def read_gold(treebanks: dict[str, str]) -> dict[str, list[Annotated]]:
    gold = {name: from_treebank(read_treebank([path])) for name, path in treebanks.items()}
    arcs = {name: [s.dependencies for s in own if s.dependencies] for name, own in gold.items()}
    names = [name for name in gold if len(arcs[name]) == len(gold[name])]
    for name in names[1:]:
        gold[name] = from_treebank(conformed(arcs[name], arcs[names[0]]))
    made = {f"{name}-copies": list(copies(own, COPIED_SHARE)) for name, own in gold.items()}
    sentences = [one for own in gold.values() for one in own]
    return gold | made | {CONSTRUCTIONS: list(constructions(sentences, OF_EACH_CONSTRUCTION))}


def read_roles(options: argparse.Namespace, inventory: Inventory) -> dict[str, list[Instance]]:
    """It gives the inventory its roles, unless it has a teacher's."""
    corpora = {name: list(read_propbank(path)) for name, path in named(options.propbank).items()}
    if options.frames:
        held_out = (one for path in options.held_out for one in read_propbank(path))
        corpora[EXAMPLES] = roles.examples(options.frames, held_out)
    nlp, gold = load(options.parser), {}
    for name, own in corpora.items():
        syntax = roles.syntax_of(parsed(nlp, (one.words for one in own)))
        gold[name] = Gold.of(own, syntax, name != EXAMPLES)
    rolesets = read_rolesets(options.frames) if options.frames else []
    known = inventory.roles = inventory.roles or RoleInventory.of(list(gold.values()), rolesets)
    return {name: roles.role_instances(known, own, gold[name]) for name, own in corpora.items()}


def prepare(options: argparse.Namespace) -> None:
    gold = read_gold(named(options.treebanks))
    if options.teacher:
        inventory = load_network(options.teacher).inventory
    else:
        # The constructions have only common labels, and would make the others seem rarer.
        counted = (own for name, own in gold.items() if name != CONSTRUCTIONS)
        inventory = Inventory.of([one for own in counted for one in own])
    with_roles = read_roles(options, inventory) if options.propbank else {}
    with replace_file(options.output / "labels") as stream:
        stream.write(model_files.pack(inventory.to_state()))
    for name in gold | with_roles:
        own = map(inventory.instance, gold.get(name, ()))
        instances = Instances.of(roles.merged(own, with_roles.get(name, ())))
        instances.to_disk(options.output / f"{name}.npz")
        print(f"{name}: {instances.size:,} words", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("treebanks", nargs="+", metavar="NAME=PATH")
    add("--propbank", nargs="+", default=[], metavar="NAME=PATH", help="roles for those treebanks")
    add("--frames", type=Path, help="PropBank's frame files, as a folder or a zip archive")
    add("--held-out", nargs="+", default=[], help="PropBank files that no example may quote")
    add("--parser", default="fast", help="the pipeline whose trees give the roles' candidates")
    add("--teacher", nargs="?", help="a network or a pipeline whose labels are to be used")
    add("-o", "--output", type=Path, required=True, help="a folder")
    with collector_paused():
        prepare(parser.parse_args())


if __name__ == "__main__":
    main()
