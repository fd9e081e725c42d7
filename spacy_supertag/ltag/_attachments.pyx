"""The probabilities of starting, substituting, adjoining, and not adjoining.

They are P_init and P_attach of Sarkar (2001), section 4.2.
"""
from libc.math cimport log
from libc.stdint cimport int32_t, uint32_t, uint64_t

import numpy as np

from ._counts cimport Counts, joined


cdef double UNSEEN = 1e-5  # the paper's alpha
cdef double UNSEEN_TAG = 0.1


cdef Entry* read_entries(bytes trees, const uint32_t[::1] words, const double[::1] emissions,
                         unsigned char[::1] memory) except NULL:
    cdef const Header* row = <const Header*><const char*>trees
    cdef const Header* end = row + len(trees) // sizeof(Header)
    cdef Entry* entries = <Entry*>&memory[0]
    cdef int i
    if not 0 < len(words) == len(emissions) == len(memory) // sizeof(Entry):
        raise ValueError("There must be a word and an emission for each tree.")
    for i in range(len(words)):
        if row >= end or row + row.size // 2 >= end:
            raise ValueError("There are too few trees.")
        entries[i] = Entry(row, <const Site*>(row + 1), row.size // 2, i, words[i], emissions[i])
        row += 1 + row.size // 2
    return entries


cdef class Attachments(Counts):
    cdef double event(self, const uint64_t* contexts, int levels, uint64_t outcome, double base,
                      float weight) noexcept nogil:
        if weight:
            self.count(contexts, levels, outcome, weight)
            return 1
        return self.smoothed(contexts, levels, outcome, base)

    cdef double attach(self, const Entry* head, int site, uint32_t key, uint32_t previous,
                       const Entry* child, float weight) noexcept nogil:
        """The log-probability of a child's tree, tag and word. With a weight, count it instead.

        Without a head, the child starts the derivation. Without a child, nothing more adjoins.
        `previous` marks the last tree that adjoined at this site, or is 0.
        """
        cdef uint64_t[5] contexts
        cdef uint64_t tag = head.tree.tag if head else 0, word = head.word if head else 0
        cdef uint64_t own = joined(joined(1, key), head.sites[site].own if head else 0)
        cdef uint64_t kind = joined(joined(2, key), head.sites[site].kind if head else 0)
        contexts[1] = joined(joined(own, tag), previous)
        contexts[0] = joined(joined(contexts[1], 3), word)
        contexts[3] = joined(joined(kind, 4), previous)
        contexts[2] = joined(joined(contexts[3], 5), tag)
        contexts[4] = joined(joined(6, key), previous != 0)
        cdef uint64_t shape = child.tree.shape if child else 0
        cdef double result = self.event(contexts, 5, shape, UNSEEN, weight)
        if not child:
            return log(result)
        contexts[2] = joined(7, child.tree.shape)
        contexts[1] = joined(joined(contexts[2], kind), tag)
        contexts[0] = joined(joined(contexts[1], 8), word)
        result *= self.event(contexts, 3, child.tree.tag, UNSEEN_TAG, weight)
        contexts[1] = joined(joined(joined(9, child.tree.shape), child.tree.tag), kind)
        contexts[0] = joined(joined(contexts[1], 10), word)
        return log(result * self.event(contexts, 2, child.word, child.emission, weight))

    def walk(self, bytes trees, const uint32_t[::1] words, const double[::1] emissions,
             const int32_t[::1] heads, const int32_t[::1] sites, float weight):
        """Count a derivation with a weight, or with the weight 0 give its log-probability."""
        cdef int head, number, word, step, n = len(words)
        cdef unsigned char[::1] memory = np.empty(max(n, 1) * sizeof(Entry), np.uint8)
        cdef Entry* entries = read_entries(trees, words, emissions, memory)
        cdef const Site* site
        cdef uint32_t previous
        cdef double total = 0
        if not len(heads) == len(sites) == n:
            raise ValueError("There must be a head and a site for each word.")
        self.reserve(20 * (n + len(trees) // sizeof(Header)) if weight else 0)
        for head in range(n):
            if heads[head] < 0:
                total += self.attach(NULL, 0, 0, 0, entries + head, weight)
            for number in range(entries[head].site_count):
                site, previous = entries[head].sites + number, 0
                step = 1 if site.side == RIGHT else -1
                word = head + step
                while 0 <= word < n:
                    if heads[word] == head and sites[word] == number:
                        if entries[word].tree.size & 1:
                            total += self.attach(entries + head, number, site.adjunct, previous,
                                                 entries + word, weight)
                            previous = entries[word].tree.mark
                        else:
                            total += self.attach(entries + head, number, site.argument, 0,
                                                 entries + word, weight)
                    word += step
                if site.adjunct:
                    total += self.attach(entries + head, number, site.adjunct, previous, NULL,
                                         weight)
        return total
