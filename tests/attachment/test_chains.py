"""The compiled marginals of chains, against those that training works out."""

import random
from collections import Counter

import numpy as np
import pytest

from spacy_supertag.attachment.discriminative import train_perceptron
from spacy_supertag.attachment.lexical import Lexical, groups_of, learn_from_text
from spacy_supertag.attachment.problems import Solved, size_of
from spacy_supertag.attachment.terms import Terms


def random_problem(rng):
    nouns = ["Nit", "Ncake", "Nfork", "Ntown"]
    start = rng.choice([("Vate", rng.choice(nouns)), ("", "Ncake"), ("Vwent", "")])
    phrases = ((rng.choice(["Pof", "Pwith", "Pin"]), rng.choice(nouns)) for _ in range(5))
    return (*start, *(term for phrase in phrases for term in phrase))[: 2 * rng.randint(2, 6)]


@pytest.mark.parametrize("collective", [True, False])
def test_log_odds_are_those_of_the_marginals(collective):
    rng, terms = random.Random(0), Terms({})
    problems = [random_problem(rng) for _ in range(80)]
    solved = [Solved(one, tuple(range(1, size_of(one) + 1))) for one in problems[:30] if one[1]]
    groups = groups_of(solved, terms)
    (generative,) = learn_from_text(Counter(problems[:50]), terms, None, collective, 1)
    lexical = Lexical(train_perceptron("second", groups, groups), generative, np.array([0.05, 0.5]))
    expected = []
    for problem in problems:
        marginals = lexical.marginals(terms.rows([problem]))[0]
        for own in np.split(marginals, np.cumsum(range(2, size_of(problem) + 1), dtype=int)):
            expected += np.log(own / own.max() + 1e-4).tolist()
    assert lexical.log_odds(problems, terms) == pytest.approx(expected, abs=1e-6)
