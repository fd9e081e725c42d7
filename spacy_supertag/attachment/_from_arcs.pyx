"""Finding PPs in dependencies in the manner of UD. It runs on every parse, so it is compiled."""
cimport cython

from .readings import MODIFIERS, NO_WORD, PREPOSITION_TAGS, Phrase


cdef tuple NOMINAL = ("NN", "PRP", "CD", "DT", "WP", "$", "SYM", "ADD", "FW")
cdef frozenset PARTS = frozenset({"flat", "goeswith", "nummod", "compound"})
cdef frozenset NOTED = frozenset({"case", "fixed", "mark", "cop", "obj", "prt", "nsubj"})


def roots_of(list heads):
    """The root above each word. Where heads go in a circle, it is one word of the circle."""
    cdef list roots = [None] * len(heads), path
    cdef Py_ssize_t word, above
    with cython.boundscheck(True):
        for word in range(len(heads)):
            path, above = [], word
            while roots[above] is None:
                roots[above] = above  # which ends a circle
                path.append(above)
                above = heads[above]
            root = roots[above]
            for above in path:
                roots[above] = root
    return roots


@cython.final
@cython.boundscheck(True)
cdef class Reader:
    """It fills in an `ArcReading` from that one's `heads` and `relations`."""
    cdef object reading
    cdef list heads, relations, tags, roots
    cdef dict markers  # the words that may be prepositions, by their objects
    cdef dict copulas  # by their predicates, nominal or not
    cdef set clauses  # the words with subjects

    def __init__(self, reading, tags):
        self.reading, self.heads, self.relations = reading, reading.heads, reading.relations
        self.tags, self.markers, self.copulas, self.clauses = list(tags), {}, {}, set()

    def read(self, rivals):
        """`rivals(word)` has the log-probability of each of its likely heads."""
        self.note_roles()
        cdef list own, prepositions, phrases = self.reading.phrases
        cdef int word, first, last, head
        for word, own in self.markers.items():
            prepositions = [i for i in own if self.tags[i] in PREPOSITION_TAGS]
            if not prepositions or self.relations[own[0]] == "mark" and word in self.clauses:
                continue
            first = last = prepositions[len(prepositions) - 1]
            while first - 1 in prepositions:
                first -= 1
            head = self.head_of(word)
            is_modifier = self.relations[word] in MODIFIERS and word not in self.copulas
            phrases.append(tuple.__new__(Phrase, (
                first, last, word, first if head == NO_WORD else head, self.site_before(own[0]),
                rivals(word) if is_modifier else {})))
        phrases.sort()

    cdef note_roles(self):
        cdef int word, head
        cdef str relation
        reading = self.reading
        for word in range(len(self.relations)):
            relation = self.relations[word]
            if relation not in NOTED:
                continue
            head = self.heads[word]
            if relation == "fixed" and self.relations[head] == "case":
                relation, head = "case", self.heads[head]
            if relation == "case" or relation == "mark" and self.tags[head] == "VBG":
                if head > word:
                    self.markers.setdefault(head, []).append(word)
            elif relation == "cop":
                self.copulas[head] = word
            elif relation == "obj" and head < word:
                reading.verbs[word] = head
            elif relation == "prt":
                reading.particles[head] = word
            elif relation == "nsubj":
                reading.subjects.add(word)
                self.clauses.add(head)
        for head, word in self.copulas.items():
            if head in self.markers or (<str>self.tags[head]).startswith(NOMINAL):
                reading.copulas[head] = word
                if head not in self.markers and word < head:
                    reading.verbs[head] = word

    cdef int head_of(self, int word) except -2:
        """What the PP with this object modifies."""
        cdef dict copulas = self.reading.copulas
        while (self.relations[word] == "conj" and word > self.heads[word] in self.markers
               and word not in copulas):
            word = self.heads[word]
        head = self.heads[word]
        if word in copulas:
            return copulas[word]
        if head == word:
            return NO_WORD
        return copulas.get(head, head) if self.relations[word] in ("obl", "advcl") else head

    cdef int site_before(self, int start) except -2:
        """The noun or verb that a PP comes straight after, in its own sentence."""
        cdef int word = start - 1
        self.roots = self.roots or roots_of(self.heads)
        if word < 0 or self.roots[word] != self.roots[start]:
            return NO_WORD
        if (<str>self.tags[word]).startswith(NOMINAL):
            while self.relations[word] in PARTS and self.heads[word] < word:
                word = self.heads[word]
            return word
        while self.relations[word] in ("advmod", "prt") and self.heads[word] < word:
            word -= 1
        return word if (<str>self.tags[word]).startswith("VB") else NO_WORD
