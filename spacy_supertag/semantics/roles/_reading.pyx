"""Bracketed trees as flat ones, with their indices. See `treebank/flat.py`."""
from libc.stdint cimport int32_t, uint32_t

import numpy as np


def flat_nodes(str text, described):
    """The nodes of the trees in `text`, which are spelled as `str(tree)` spells them, and a row of
    five numbers for each one's label.

    described: by a label, or by `-NONE-` and the word under it: its index, and those numbers.
    """
    cdef Py_ssize_t k, most = text.count("(")
    found = np.empty((most, 6), np.int32), np.empty((most, 5), np.uint32)
    cdef int32_t[:, ::1] nodes = found[0]
    cdef uint32_t[:, ::1] labels = found[1]
    cdef tuple numbers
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
            nodes[count, 0], nodes[count, 1], nodes[count, 3] = count, above, words
            if i + 1 < size and text[i] == " " and text[i + 1] != "(":
                start = i + 1
                while i < size and text[i] != ")":
                    i += 1
                if label == "-NONE-":
                    key = label, text[start:i]
                else:
                    words += 1
            nodes[count, 5], numbers = <tuple?>described[key]
            if len(numbers) != 5:
                raise ValueError("A label has five numbers.")
            for k in range(5):
                labels[count, k] = numbers[k]
            above, count = count, count + 1
        elif letter == ")" and above >= 0:
            nodes[above, 2], nodes[above, 4] = count, words
            above = nodes[above, 1]
    if above >= 0:
        raise ValueError("A tree lacks its closing bracket.")
    return found[0][:count], found[1][:count]
