"""The search of Sarkar's (2001) parser: CKY over spans, with a beam in each.

An item is an elementary tree whose sites are filled up to one. It wants a tree with some key on
one side, or else is complete and offers its own key.
"""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc

import numpy as np

from ._attachments cimport LEFT, RIGHT, Attachments, Entry, Site, read_entries
from ._counts cimport joined


cdef enum:
    COMPLETE = 2  # after RIGHT and LEFT
    MOST_DRAFTS = 2048
    DRAFT_BITS = 12
    MEMO_BITS = 15


cdef struct Item:
    float score
    int entry, head, child  # the last two are the items that made it, or -1
    uint32_t key, previous
    short site, group


cdef struct Memo:
    uint64_t key
    int place  # of a draft
    float score


@cython.final
cdef class Search:
    """One sentence's chart.

    offsets: where each word's entries start in the other arrays, and where the last end.
    bonuses: added to an entry's score. priors: added only when items are compared for the beam.
    """

    cdef Attachments model
    cdef Entry* entries
    cdef Item* items
    cdef Item* drafts
    cdef Memo* memos
    cdef Memo* seen
    cdef const double[::1] priors
    cdef int32_t[:, :, ::1] bounds  # for a start and an end, where each group of items begins
    cdef list memory
    cdef int n, size, capacity, draft_count, most
    cdef uint64_t cell
    cdef float best, beam

    def __init__(self, Attachments model not None, const int32_t[::1] offsets, bytes trees,
                 const uint32_t[::1] words, const double[::1] emissions,
                 const double[::1] bonuses, const double[::1] priors, float beam, int most):
        self.model, self.priors, self.beam, self.most = model, priors, beam, max(most, 1)
        self.n, self.memory = len(offsets) - 1, [trees]
        if (self.n < 1 or offsets[0] or np.diff(offsets).min() < 1
                or not offsets[self.n] == len(words) == len(bonuses) == len(priors)):
            raise ValueError("Every word needs entries, each with its scores.")
        self.entries = read_entries(trees, words, emissions,
                                    self.buffer(len(words) * sizeof(Entry)))
        self.drafts = <Item*>self.address(MOST_DRAFTS * sizeof(Item))
        self.memos = <Memo*>self.address(sizeof(Memo) << MEMO_BITS)
        self.seen = <Memo*>self.address(sizeof(Memo) << DRAFT_BITS)
        self.bounds = np.zeros((self.n, self.n + 1, 4), np.int32)
        cdef int length, start, end, split, entry
        with nogil:
            for length in range(1, self.n + 1):
                for start in range(self.n - length + 1):
                    end, self.best, self.draft_count = start + length, -INFINITY, 0
                    self.cell += 1
                    for entry in range(offsets[start], offsets[end] if length == 1 else 0):
                        self.entries[entry].position = start
                        self.advance(Item(bonuses[entry], entry, -1, -1, 0, 0, 0, 0), start, end)
                    for split in range(start + 1, end):
                        self.combine(&self.bounds[start, split, RIGHT],
                                     &self.bounds[split, end, COMPLETE], start, end)
                        self.combine(&self.bounds[split, end, LEFT],
                                     &self.bounds[start, split, COMPLETE], start, end)
                    self.keep(start, end)

    def __dealloc__(self):
        free(self.items)

    cdef unsigned char[::1] buffer(self, Py_ssize_t size):
        self.memory.append(np.zeros(size, np.uint8))
        return self.memory[len(self.memory) - 1]

    cdef void* address(self, Py_ssize_t size) except NULL:
        cdef unsigned char[::1] own = self.buffer(size)
        return &own[0]

    cdef float attach(self, const Item* head, int child) noexcept nogil:
        cdef uint64_t key = joined(
            joined(<uint64_t>head.entry << 40 | <uint64_t>head.site << 24 | (child + 1), head.key),
            head.previous)
        cdef Memo* memo = self.memos + (key >> (64 - MEMO_BITS))
        if memo.key != key:
            memo.key = key
            memo.score = self.model.attach(self.entries + head.entry, head.site, head.key,
                                           head.previous, self.entries + child if child >= 0
                                           else NULL, 0)
        return memo.score

    cdef void combine(self, const int32_t* heads, const int32_t* children, int start,
                      int end) noexcept nogil:
        cdef int h, c
        cdef Item* head
        cdef Item* child
        cdef Item new
        cdef bint adjoins
        for c in range(children[0], children[1]):
            child = self.items + c
            for h in range(heads[0], heads[1]):
                head = self.items + h
                if head.key != child.key:
                    continue
                adjoins = self.entries[child.entry].tree.size & 1
                new = Item(head.score + child.score + self.attach(head, child.entry), head.entry,
                           h, c, 0, self.entries[child.entry].tree.mark if adjoins else 0,
                           head.site + (not adjoins), 0)
                self.advance(new, start, end)

    cdef void advance(self, Item item, int start, int end) noexcept nogil:
        """Draft the item, and each that follows from it if nothing more adjoins."""
        cdef const Entry* entry = self.entries + item.entry
        cdef const Site* site
        cdef bint has_room
        while item.score + self.priors[item.entry] > self.best - self.beam:
            if item.site == entry.site_count:
                item.key, item.group, item.previous = entry.tree.key, COMPLETE, 0
                self.draft(&item)
                return
            site = entry.sites + item.site
            item.group, has_room = site.side, end < self.n if site.side == RIGHT else start > 0
            if site.adjunct:
                item.key = site.adjunct
                if has_room and not self.draft(&item):
                    return
                item.score += self.attach(&item, -1)
            item.previous = 0
            if site.argument:
                item.key = site.argument
                if has_room:
                    self.draft(&item)
                return
            item.site += 1

    cdef bint draft(self, const Item* item) noexcept nogil:
        """Return whether it is better than any like it."""
        cdef uint64_t key = joined(joined(self.cell << 40 | <uint64_t>item.entry << 16 | item.site,
                                          item.key), item.previous)
        cdef Memo* memo = self.seen + (key >> (64 - DRAFT_BITS))
        if memo.key == key:
            if item.score <= self.drafts[memo.place].score:
                return False
        elif self.draft_count < MOST_DRAFTS:  # one that it displaces may be drafted twice
            memo.key, memo.place = key, self.draft_count
            self.draft_count += 1
        else:
            return False
        self.drafts[memo.place] = item[0]
        self.best = max(self.best, item.score + self.priors[item.entry])
        return True

    cdef int keep(self, int start, int end) except -1 nogil:
        cdef float floor, beam = self.beam
        cdef int i, group, count
        cdef Item* grown
        while True:
            floor, count = self.best - beam, 0
            for i in range(self.draft_count):
                count += self.drafts[i].score + self.priors[self.drafts[i].entry] >= floor
            if count <= self.most or beam < 0.01:
                break
            beam *= 0.85
        if self.size + count > self.capacity:
            self.capacity = 2 * (self.size + count)
            grown = <Item*>realloc(self.items, self.capacity * sizeof(Item))
            if not grown:
                raise MemoryError
            self.items = grown
        for group in range(COMPLETE + 1):
            self.bounds[start, end, group] = self.size
            for i in range(self.draft_count):
                if (self.drafts[i].group == group
                        and self.drafts[i].score + self.priors[self.drafts[i].entry] >= floor):
                    self.items[self.size] = self.drafts[i]
                    self.size += 1
        self.bounds[start, end, COMPLETE + 1] = self.size
        return 0

    cdef list steps_of(self, int top):
        cdef list found = [(self.items[top].entry, -1, 0)], stack = [top]
        cdef Item item
        while stack:
            item = self.items[<int>stack.pop()]
            if item.child >= 0:
                found.append((self.items[item.child].entry, self.entries[item.entry].position,
                              self.items[item.head].site))
                stack += (item.head, item.child)
        return found

    def best_derivation(self):
        """Its score, and each word's entry, head and site, in order. None if there is none."""
        cdef int i, top = -1
        cdef double score, best = -INFINITY
        cdef const Entry* entry
        for i in range(self.bounds[0, self.n, COMPLETE], self.bounds[0, self.n, COMPLETE + 1]):
            entry = self.entries + self.items[i].entry
            score = self.items[i].score + self.model.attach(NULL, 0, 0, 0, entry, 0)
            if score > best and not entry.tree.size & 1:
                best, top = score, i
        return None if top < 0 else (best, sorted(self.steps_of(top)))

    def fragments(self, float cost):
        """The steps of the best row of complete items, each of which costs `cost`.

        Words that it passes over have none.
        """
        cdef int start, end, i
        cdef double score
        cdef list best = [(0.0, 0, -1)], steps = []
        for end in range(1, self.n + 1):
            best.append((best[end - 1][0] - 10 * cost, end - 1, -1))
            for start in range(end):
                for i in range(self.bounds[start, end, COMPLETE], self.bounds[start, end, 3]):
                    score = self.items[i].score + self.priors[self.items[i].entry] - cost
                    if best[start][0] + score > best[end][0]:
                        best[end] = best[start][0] + score, start, i
        end = self.n
        while end:
            _, end, i = best[end]
            steps += self.steps_of(i) if i >= 0 else []
        return sorted(steps)
