import pytest

from spacy_supertag.ltag.cotraining import SARKAR, Labelled, Settings, cotrain


class Echo:
    """A view that labels a sentence with its own name, and is surest of short ones."""

    def __init__(self, name, parts=list):
        self.name, self.parts, self.learned, self.calls = name, parts, [], 0

    def label(self, sentences):
        self.calls += 1
        return [Labelled(self.name, -1.0 - len(s), self.parts(s)) for s in sentences]

    def learn(self, examples):
        self.learned += examples


POOL = ["x" * length for length in range(1, 21)]


def rounds_of(views, done=(), **settings):
    return list(cotrain(views, POOL, lambda: len(views[0].learned), Settings(**settings), done))


def test_each_view_teaches_the_other_more_and_more():
    views = Echo("a"), Echo("b")
    rounds = rounds_of(views, selection="probability", rounds=3, first=2, step=1)
    assert [len(one.taught[0]) for one in rounds] == [0, 2, 3, 4, 11]
    assert views[0].learned[:9] == [(sentence, "b") for sentence in POOL[:9]]
    assert views[1].learned[:9] == [(sentence, "a") for sentence in POOL[:9]]
    assert sorted(sentence for sentence, _ in views[1].learned) == POOL


def test_a_shared_set_gives_both_views_what_either_selects():
    class FondOfLong(Echo):
        def label(self, sentences):
            return [Labelled(self.name, len(s), s) for s in sentences]

    views = Echo("a"), FondOfLong("b")
    rounds = rounds_of(views, selection="probability", rounds=2, first=4, shared=True)
    assert views[0].learned == views[1].learned
    assert dict(rounds[1].taught[0]) == {i: "ab"[i > 3] for i in (0, 1, 2, 3, 16, 17, 18, 19)}
    assert dict(rounds[2].taught[0]) == {i: "ab"[i > 7] for i in range(4, 16)}


def test_the_papers_run_doubles_from_ten_for_twelve_rounds():
    pool = ["x" * (1 + i % 40) for i in range(20_000)]
    rounds = list(cotrain((Echo("a"), Echo("b")), pool, float, SARKAR))
    sizes = [len(one.taught[0]) for one in rounds]
    assert sizes[:-1] == [0, *(10 << i for i in range(9)), 3000, 3000, 3000]
    assert sum(sizes) == len(pool)
    assert {len(pool[i]) for i, _ in rounds[1].taught[0]} == {1}


def test_self_training_keeps_the_views_apart():
    views = Echo("a"), Echo("b")
    rounds_of(views, rounds=2, first=2, self_training=True)
    assert [{label for _, label in view.learned} for view in views] == [{"a"}, {"b"}]


@pytest.mark.parametrize(
    ("selection", "length"), [("probability", 1), ("normalised", 20), ("agreement", 7)]
)
def test_the_selections(selection, length):
    views = Echo("a"), Echo("b", lambda s: list(s if len(s) == 7 else s.upper()))
    rounds_of(views, selection=selection, rounds=1, first=1)
    assert views[0].learned[0] == ("x" * length, "b")


def test_only_the_cache_is_labelled():
    rounds = rounds_of((Echo("a"), Echo("b")), rounds=1, first=10, cache=4)
    assert [len(one.taught[0]) for one in rounds] == [0, 4, 16]


def test_finished_rounds_are_taught_again_without_labelling():
    whole, resumed = (Echo("a"), Echo("b")), (Echo("a"), Echo("b"))
    rounds = rounds_of(whole, rounds=3, first=1)
    assert rounds_of(resumed, rounds[:3], rounds=3, first=1) == rounds
    assert resumed[0].learned == whole[0].learned
    assert resumed[0].calls == whole[0].calls - 2
