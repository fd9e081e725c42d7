"""The best tree with one root, where each arc has its own score: the algorithms of Eisner (1996),
and of Chu and Liu (1965) and Edmonds (1967).

Scores come as one square after another, a row for each head. The diagonal is for roots, and an arc
that is not allowed has -inf.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np


cdef extern from "squares.h" nogil:
    void log_softmax_columns(float*, int, float*, float*)


cdef tuple measured(Py_ssize_t scores, const int32_t[::1] lengths):
    """The number of words, and the longest sentence's."""
    cdef Py_ssize_t i, words = 0, longest = 1
    for i in range(lengths.shape[0]):
        if lengths[i] < 1:
            raise ValueError("A sentence has no words.")
        words += lengths[i]
        longest = max(longest, lengths[i])
        scores -= <Py_ssize_t>lengths[i] * lengths[i]
    if scores:
        raise ValueError("There must be a square of scores for each sentence.")
    return words, longest


cdef struct Chart:
    int n
    float* whole  # [head, end]: the head with all that it governs up to there
    float* whole_by_end  # its transpose, so that every sum runs along rows
    float* arc  # [head, modifier]: the arc with all that lies under it


cdef inline float best_sum(const float* a, const float* b, int count, int* place) noexcept nogil:
    cdef float best = -INFINITY
    cdef int i
    place[0] = 0
    for i in range(count):
        if a[i] + b[i] > best:
            best, place[0] = a[i] + b[i], i
    return best


cdef inline float best_split(Chart* c, int left, int right, int* split) noexcept nogil:
    cdef float best = best_sum(c.whole + left * c.n + left, c.whole + right * c.n + left + 1,
                               right - left, split)
    split[0] += left
    return best


cdef inline float best_child(Chart* c, int head, int end, int* child) noexcept nogil:
    cdef int first = head + 1 if head < end else end
    cdef float best = best_sum(c.arc + head * c.n + first, c.whole_by_end + end * c.n + first,
                               max(end - head, head - end), child)
    child[0] += first
    return best


cdef void read_off(Chart* c, int head, int end, int32_t* heads) noexcept nogil:
    cdef int child, split
    if head != end:
        best_child(c, head, end, &child)
        heads[child] = head
        best_split(c, min(head, child), max(head, child), &split)
        read_off(c, head, split + (child < head), heads)
        read_off(c, child, split + (head < child), heads)
        read_off(c, child, end, heads)


cdef void eisner_one(Chart* c, const float* scores, int32_t* heads) noexcept nogil:
    cdef int n = c.n, width, left, right, place, root = 0
    cdef float below, best = -INFINITY
    for left in range(n):
        c.whole[left * n + left] = c.whole_by_end[left * n + left] = 0
    for width in range(1, n):
        for left in range(n - width):
            right = left + width
            below = best_split(c, left, right, &place)
            c.arc[left * n + right] = below + scores[left * n + right]
            c.arc[right * n + left] = below + scores[right * n + left]
            below = best_child(c, left, right, &place)
            c.whole[left * n + right] = c.whole_by_end[right * n + left] = below
            below = best_child(c, right, left, &place)
            c.whole[right * n + left] = c.whole_by_end[left * n + right] = below
    for place in range(n):
        below = scores[place * n + place] + c.whole[place * n] + c.whole[place * n + n - 1]
        if below > best:
            best, root = below, place
    heads[root] = root
    read_off(c, root, 0, heads)
    read_off(c, root, n - 1, heads)


cdef bint greedy_tree(const float* scores, int n, float* best, int32_t* heads) noexcept nogil:
    """Give each word its best head. Most often those are a projective tree, and so the best one."""
    cdef int word, head, between, left, right, roots = 0
    for word in range(n):
        best[word], heads[word] = scores[word], 0
    for head in range(1, n):
        for word in range(n):
            heads[word] = head if scores[head * n + word] > best[word] else heads[word]
            best[word] = max(best[word], scores[head * n + word])
    for word in range(n):
        head = heads[word]
        roots += head == word
        left, right = min(word, head), max(word, head)
        # Where no arcs cross, any cycle has an arc that spans the head of its own head.
        if head != word and (heads[head] == word or left < heads[head] < right):
            return False
        for between in range(left + 1, right):
            if not left <= heads[between] <= right or heads[between] == between:
                return False
    return roots == 1


def eisner(const float[::1] scores, const int32_t[::1] lengths):
    """Each word's head in the best projective tree of its sentence."""
    words, longest = measured(scores.shape[0], lengths)
    result = np.empty(words, np.int32)
    cdef int32_t[::1] heads = result
    cdef float[:, ::1] cells = np.empty((3, longest * longest), np.float32)
    cdef Chart chart = Chart(0, &cells[0, 0], &cells[1, 0], &cells[2, 0])
    cdef Py_ssize_t i, word, start = 0, square = 0
    with nogil:
        for i in range(lengths.shape[0]):
            chart.n = lengths[i]
            if not greedy_tree(&scores[square], chart.n, chart.arc, &heads[start]):
                eisner_one(&chart, &scores[square], &heads[start])
            for word in range(start, start + chart.n):
                heads[word] += start
            start, square = start + chart.n, square + chart.n * chart.n
    return result


cdef void arborescence(const float* scores, int n, double[:, ::1] entering, int32_t[:, ::1] arcs,
                       int32_t[:, ::1] nodes, int32_t* heads) noexcept nogil:
    """Merge cycles of best arcs until one node is left, and only then choose the root.

    A node is a word or a merged cycle. entering[node, head] is the best score from a word into the
    node, less those of the arcs that it would displace; arcs[node, head] is the word it enters.
    """
    cdef int32_t* parent = &nodes[0, 0]
    cdef int32_t* top = &nodes[1, 0]  # each word's outermost node
    cdef int32_t* source = &nodes[2, 0]  # each node's best head; column n stands for the root
    cdef int word, head, member, node, count = n
    cdef double score, best
    for word in range(n):
        parent[word], top[word], source[word] = -1, word, -1
        for head in range(n + 1):
            entering[word, head] = max(scores[(head if head < n else word) * n + word], -1e9)
            arcs[word, head] = word
    node = 0
    while True:
        best = -INFINITY
        for head in range(n):
            if top[head] != node and entering[node, head] > best:
                best, source[node] = entering[node, head], head
        if source[node] < 0:
            break
        node = top[source[node]]
        if source[node] < 0:
            continue
        member, node, count = node, count, count + 1
        parent[node] = source[node] = -1
        for head in range(n + 1):
            entering[node, head], arcs[node, head] = -INFINITY, arcs[member, head]
        while parent[member] < 0:
            parent[member] = node
            for head in range(n + 1):
                score = entering[member, head] - entering[member, source[member]]
                if score > entering[node, head]:
                    entering[node, head], arcs[node, head] = score, arcs[member, head]
            member = top[source[member]]
        for word in range(n):
            if parent[top[word]] == node:
                top[word] = node
    source[node] = n
    # From the outside in. A node keeps its arc unless one from further out has entered it.
    for node in range(count - 1, -1, -1):
        if source[node] >= 0:
            member = arcs[node, source[node]]
            heads[member] = member if source[node] == n else source[node]
            while member != node:
                source[member], member = -1, parent[member]


def chu_liu_edmonds(const float[::1] scores, const int32_t[::1] lengths):
    """Each word's head in the best tree of its sentence, whose arcs may cross."""
    words, longest = measured(scores.shape[0], lengths)
    result = np.empty(words, np.int32)
    cdef int32_t[::1] heads = result
    cdef double[:, ::1] entering = np.empty((2 * longest, longest + 1))
    cdef int32_t[:, ::1] arcs = np.empty((2 * longest, longest + 1), np.int32)
    cdef int32_t[:, ::1] nodes = np.empty((3, 2 * longest), np.int32)
    cdef Py_ssize_t i, word, n, start = 0, square = 0
    if not np.all(np.asarray(scores) < np.inf):
        raise ValueError("A score is infinite, or not a number.")
    with nogil:
        for i in range(lengths.shape[0]):
            n = lengths[i]
            arborescence(&scores[square], n, entering, arcs, nodes, &heads[start])
            for word in range(start, start + n):
                heads[word] += start
            start, square = start + n, square + n * n
    return result


def normalise(float[::1] scores, const int32_t[::1] lengths):
    """Turn the scores of each word's heads into log-probabilities, in place."""
    cdef Py_ssize_t longest = measured(scores.shape[0], lengths)[1]
    cdef float[::1] scratch = np.empty(2 * longest, np.float32)
    cdef Py_ssize_t i, square = 0
    with nogil:
        for i in range(lengths.shape[0]):
            log_softmax_columns(&scores[square], lengths[i], &scratch[0], &scratch[longest])
            square += <Py_ssize_t>lengths[i] * lengths[i]


def likely(const float[::1] scores, const int32_t[::1] lengths, float floor, int most):
    """Whether each arc is among the `most` best of its modifier, and above `floor`."""
    measured(scores.shape[0], lengths)
    result = np.zeros(scores.shape[0], np.uint8)
    cdef unsigned char[::1] kept = result
    cdef Py_ssize_t i, word, head, n, place, chosen, _, square = 0
    cdef float best
    with nogil:
        for i in range(lengths.shape[0]):
            n = lengths[i]
            for word in range(n):
                for _ in range(most):
                    best, chosen = floor, -1
                    for head in range(n):
                        place = square + head * n + word
                        if scores[place] > best and not kept[place]:
                            best, chosen = scores[place], place
                    if chosen < 0:
                        break
                    kept[chosen] = True
            square += n * n
    return result.view(bool)
