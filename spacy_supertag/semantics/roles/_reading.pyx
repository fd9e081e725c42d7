"""Bracketed trees as flat ones, with their indices. See `treebank/flat.py`."""
from libc.stdint cimport int32_t

import numpy as np


def flat_nodes(str text, describe):
    """The nodes of the trees in `text`, which are spelled as `str(tree)` spells them.

    describe: from a label, and the word of an empty category or None, to its number and its index.
    """
    cdef int32_t[:, ::1] nodes = np.empty((text.count("("), 6), np.int32)
    cdef dict known = {}
    cdef Py_ssize_t i = 0, start, size = len(text)
    cdef int count = 0, above = -1, words = 0
    cdef Py_UCS4 letter
    while i < size:
        letter = text[i]
        i += 1
        if letter == "(":
            start = i
            while i < size and text[i] != " " and text[i] != ")":
                i += 1
            key = label = text[start:i]
            nodes[count, 1], nodes[count, 3], word = above, words, None
            if i + 1 < size and text[i] == " " and text[i + 1] != "(":
                start = i + 1
                while i < size and text[i] != ")":
                    i += 1
                if label == "-NONE-":
                    word = text[start:i]
                    key = label, word
                else:
                    words += 1
            if (found := known.get(key)) is None:
                found = known[key] = describe(label, word)
            nodes[count, 0], nodes[count, 5] = <tuple>found
            above, count = count, count + 1
        elif letter == ")" and above >= 0:
            nodes[above, 2], nodes[above, 4] = count, words
            above = nodes[above, 1]
    if above >= 0:
        raise ValueError("A tree lacks its closing bracket.")
    return np.asarray(nodes)[:count]
