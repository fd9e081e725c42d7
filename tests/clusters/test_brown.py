import random
from collections import Counter
from itertools import combinations, pairwise
from math import log2

import pytest

from spacy_supertag import InputError
from spacy_supertag.clusters import bigrams
from spacy_supertag.clusters.bigrams import count_bigrams, mutual_information
from spacy_supertag.clusters.brown import bit_strings, merges
from spacy_supertag.clusters.paths import read_paths

KINDS = [["the", "a"], ["cat", "dog", "café"], ["sees", "likes"], ["us", "them"]]


def random_text(seed):
    generator = random.Random(seed)
    words = [f"w{i}" for i in range(generator.randint(2, 18))]
    weights = [1 / (rank + 1) ** 1.3 for rank in range(len(words))]
    return [generator.choices(words, weights, k=generator.randint(0, 9)) for _ in range(60)]


def information(text, classes):
    """Words without a class share one."""
    pairs = Counter(pair for line in text for pair in pairwise(map(classes.get, line)))
    left, right, total = Counter(), Counter(), pairs.total()
    for (a, b), count in pairs.items():
        left[a] += count
        right[b] += count
    return sum(n / total * log2(n * total / left[a] / right[b]) for (a, b), n in pairs.items())


def merged(classes, first, second):
    return {word: first if own == second else own for word, own in classes.items()}


@pytest.mark.parametrize("seed", range(25))
def test_every_merge_is_the_best_by_a_naive_count(seed):
    text, clusters = random_text(seed), 1 + seed % 7
    counted = count_bigrams(text, min_count=1 + seed % 3)
    waiting, classes = list(enumerate(counted.words)), {}
    for first, second in merges(counted, clusters):
        while waiting and len(set(classes.values())) <= clusters:
            rank, word = waiting.pop(0)
            classes[word] = rank
        choices = {
            pair: information(text, merged(classes, *pair))
            for pair in combinations(sorted(set(classes.values())), 2)
        }
        assert choices[first, second] == pytest.approx(max(choices.values()), abs=1e-9)
        classes = merged(classes, first, second)
    assert classes == dict.fromkeys(counted.words, 0)


@pytest.mark.parametrize("seed", range(8))
def test_threads_change_nothing_even_among_ties(seed):
    text = random_text(seed) + [[f"x{i}", "w0", f"y{i}"] for i in range(12)] + [["alone"]]
    counted = count_bigrams(text, 1)
    assert list(merges(counted, 9, threads=3)) == list(merges(counted, 9))


@pytest.mark.parametrize("clusters", [1, 2, 5, 100])
def test_the_paths_are_the_leaves_of_a_tree(clusters):
    text = random_text(0)
    counted = count_bigrams(text, 1)
    paths = bit_strings(counted, clusters)
    leaves = sorted(set(paths))
    assert len(leaves) == min(clusters, len(counted.words))
    assert not any(b.startswith(a) for a, b in pairwise(leaves))
    expected = information(text, dict(zip(counted.words, paths, strict=True)))
    assert mutual_information(counted, paths) == pytest.approx(expected)


def test_counting_in_parts_changes_nothing(monkeypatch):
    whole = count_bigrams(random_text(0), 2)
    monkeypatch.setattr(bigrams, "_FEWEST_PENDING", 7)
    assert [list(part) for part in count_bigrams(random_text(0), 2)] == list(map(list, whole))


def test_the_command_finds_kinds_of_words(run, tmp_path):
    generator = random.Random(0)
    lines = [" ".join(map(generator.choice, KINDS)) for _ in range(200)]
    (tmp_path / "text").write_text("\n".join([*lines, "rare"]), encoding="utf-8")
    run("cluster", tmp_path / "text", "-o", tmp_path / "paths", "--clusters", 4)
    entries = list(read_paths(tmp_path / "paths"))
    found = {frozenset(e.word for e in entries if e.bits == entry.bits) for entry in entries}
    assert found == set(map(frozenset, KINDS))
    assert sum(entry.occurrences for entry in entries) == 800
    words = (tmp_path / "text").read_text(encoding="utf-8").split()
    (tmp_path / "wrapped").write_text("\r\n".join(words), encoding="utf-16")
    again = run("cluster", tmp_path / "wrapped", "-o", "-", "--clusters", 4, "--jobs", 2)
    assert again == (tmp_path / "paths").read_text(encoding="utf-8")


def test_too_little_text_leaves_the_old_file(run, tmp_path):
    (tmp_path / "text").write_text("Too few words.")
    (tmp_path / "paths").write_text("old")
    assert "--min-count" in run("cluster", tmp_path / "text", "-o", tmp_path / "paths", status=1)
    assert (tmp_path / "paths").read_text() == "old"
    assert "--language zz" in run(
        "cluster", tmp_path / "text", "-o", "-", "--language=zz", status=1
    )


def test_paths_from_elsewhere(tmp_path):
    path = tmp_path / "paths"
    path.write_bytes(b"\xef\xbb\xbf01\t1 000\t7\r\n\r\n10 b 3\n11\t5\n")
    assert list(read_paths(path)) == [("01", "1 000", 7), ("10", "b", 3), ("11", "5", 0)]
    path.write_text("01\ta\t7\nword\t01\n")
    with pytest.raises(InputError, match="paths:2: expected bits"):
        list(read_paths(path))
