import random

from spacy_supertag.words.scanner import scan, scan_quickly


def test_the_quick_path_agrees_with_the_patterns():
    chance, quick = random.Random(0), 0
    pieces = [*"aBxé.,:)", "Mr", "etc", "can", "not", "Ph", "com", "www", "US", "re", "中"]
    for _ in range(5000):
        chunk = "".join(chance.choices(pieces, k=chance.randint(1, 3)))
        if words := scan_quickly(chunk):
            assert list(words) == [word for _, word in scan(chunk)]
            quick += 1
    assert quick > 1000
