"""Compare our matches with PyTregex's, on random patterns over a treebank.

PyTregex is under the GPL, so it is run from an environment of its own:

    python -m venv /tmp/pytregex && /tmp/pytregex/bin/pip install pytregex
    python benchmarks/tregex_agreement.py /tmp/pytregex/bin/python TREEBANK
"""

import argparse
import json
import random
import runpy
import subprocess
from collections import Counter
from pathlib import Path

from spacy_supertag import Match, Tree
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.query.tregex.syntax import Condition, Group, Node, Relation, parse
from spacy_supertag.treebank.tree import escape, plain, rooted

GENERATOR = runpy.run_path(str(Path(__file__).parent.parent / "tests" / "random_patterns.py"))
DRIVER = """
import json, signal, sys
from pytregex.tregex import TregexPattern
for pattern, trees in json.load(sys.stdin):
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.5)  # on some patterns it never ends
    try:
        print(json.dumps([node.tostring() for node in TregexPattern(pattern).findall(trees)]))
    except (Exception, SystemExit):
        print("null")
"""


def printed(match: Match) -> str:
    is_word = match.tree.word == match.label != match.tree.label
    return escape(match.label) if is_word else str(match.tree)


def ours(pattern: str, trees: list[Tree]) -> set[str]:
    return {printed(match) for tree in trees for match in tree.search(pattern, each="node")}


def known_cause(pattern: str) -> str | None:
    """Where PyTregex departs from the documentation: see docs/search.md."""
    if any(map(negates_late, parse(pattern))):
        return "with a negation after another relation"
    return "with a head relation" if "#" in pattern else None


def negates_late(part: Node | Condition) -> bool:
    if isinstance(part, Relation):
        return negates_late(part.target)
    parts = part.conditions if isinstance(part, Node) else part.parts
    is_late = any(isinstance(one, Group) and one.operator == "!" for one in parts[1:])
    return is_late or any(map(negates_late, parts))


def theirs(python: str, tasks: list[tuple[str, str]]) -> list[str]:
    """A line of JSON for each pattern, which is null if PyTregex refuses it, hangs or crashes."""
    subprocess.run([python, "-c", "import pytregex"], check=True)
    answers: list[str] = []
    while len(answers) < len(tasks):
        rest = json.dumps(tasks[len(answers) :])
        run = subprocess.run([python, "-uc", DRIVER], input=rest, text=True, stdout=subprocess.PIPE)
        answers += run.stdout.splitlines() + ["null"] * (run.returncode != 0)
    return answers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the Python that has PyTregex")
    parser.add_argument("treebank")
    parser.add_argument("--patterns", type=int, default=1000)
    parser.add_argument(
        "--shown", type=int, default=10, help="how many unexplained differences to print"
    )
    options = parser.parse_args()

    rng = random.Random(0)
    full = [tree for tree in read_clean_trees([options.treebank]) if len(tree.leaves()) <= 20]
    # A word that is spelled like its tag could not be told from it in print.
    full = [tree for tree in full if all(leaf.word != leaf.label for leaf in tree.leaves()[:-1])]
    cases = []
    for number in range(options.patterns):
        sample = [(plain if number % 2 else rooted)(tree) or tree for tree in rng.sample(full, 3)]
        for leaf in (leaf for tree in sample for leaf in tree.leaves() if leaf.word == leaf.label):
            leaf.word = "mark"
        cases.append((GENERATOR["Patterns"](rng, sample, extras=False)(), sample))
    answers = theirs(options.python, [(text, "\n".join(map(str, trees))) for text, trees in cases])

    tally, differences = Counter[str](), []
    for (pattern, trees), answer in zip(cases, map(json.loads, answers), strict=True):
        found = ours(pattern, trees)
        if answer is None:
            tally["PyTregex fails"] += 1
        elif found == set(answer):
            tally["the same matches" if found else "no match in either"] += 1
        else:
            tally[f"different, {known_cause(pattern) or 'for no known cause'}"] += 1
            if known_cause(pattern):
                continue
            only = sorted(found - set(answer), key=len), sorted(set(answer) - found, key=len)
            differences.append((pattern, f"only ours {only[0][:1]}, only theirs {only[1][:1]}"))
    for outcome, count in tally.most_common():
        print(f"{count:6}  {outcome}")
    for pattern, cause in sorted(differences, key=lambda one: len(one[0]))[: options.shown]:
        print(f"{pattern}    {cause[:160]}")


if __name__ == "__main__":
    main()
