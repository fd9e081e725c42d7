"""Hashed features of parts. A part is a row of three words: head, modifier, and a third or -1."""
cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memset


cdef extern from * nogil:
    """
    #ifdef __GNUC__
    #define prefetch(address) __builtin_prefetch(address)
    #else
    #define prefetch(address)
    #endif
    """
    void prefetch(const float*)


cpdef enum Role:
    HEAD, MODIFIER, THIRD  # an attribute of that word, or of a neighbour
    BETWEEN  # each distinct value between head and modifier
    DISTANCE, GAP  # from the modifier to the head, and to the third word
    LIKE_HEAD, LIKE_MODIFIER  # how many words between them share that one's value

cdef enum:
    MOST_ATOMS = 63
    ATOMS_EACH = 5
    MOST_TEMPLATES = 512
    MOST_BETWEEN = 64  # features for each part
    ABSENT = 0  # a feature with such a value does not fire
    ROOT_VALUE = 251, NO_WORD, PAST_THE_EDGE


cdef inline uint64_t scrambled(uint64_t x) noexcept nogil:
    x = (x ^ x >> 31) * 0x9E3779B97F4A7C15ULL
    x = (x ^ x >> 29) * 0xD6E8FEB86659FD93ULL
    return x ^ x >> 32


cdef inline uint32_t binned(int distance) noexcept nogil:
    cdef int size = distance if distance > 0 else -distance
    size = size if size < 6 else 6 + (size > 10) + (size > 20) + (size > 30) + (size > 40)
    return 1 + 2 * size + (distance > 0)


cdef inline void add_weights(const float* table, const uint32_t* places, int count, int labels,
                             float* totals) noexcept nogil:
    cdef int i, label
    cdef float total = 0
    cdef const float* weights
    if labels == 1:
        for i in range(count):
            total += table[places[i]]
        totals[0] += total
        return
    for i in range(count):
        weights = table + places[i]
        for label in range(labels):
            totals[label] += weights[label]


@cython.final
cdef class Templates:
    """Conjunctions of atoms, each joined with the arc's direction.

    atoms: a role, an offset from its word, and a column of the words, in each row.
    members: each template's atoms. An atom of BETWEEN comes last, and so do its templates.
    salts: a random number for each template.
    """

    cdef int atom_count, plain_count, count, columns
    cdef int32_t[MOST_ATOMS][3] atoms
    cdef unsigned char[MOST_TEMPLATES][ATOMS_EACH] members
    cdef uint64_t[MOST_TEMPLATES] salts, masks
    cdef int32_t[MOST_TEMPLATES] between_columns

    def __init__(self, atoms, members, salts):
        if len(atoms) > MOST_ATOMS or len(members) > MOST_TEMPLATES:
            raise ValueError("there are too many feature templates.")
        if not all([0 < len(own) <= ATOMS_EACH for own in members]):
            raise ValueError(f"a feature template has no atoms, or more than {ATOMS_EACH}.")
        self.atom_count, self.count = len(atoms), len(members)
        for i, atom in enumerate(atoms):
            self.atoms[i] = atom
            self.columns = max(self.columns, atom[2] + 1)
        for i, own in enumerate(members):
            self.members[i] = [*own, *[MOST_ATOMS] * (ATOMS_EACH - len(own))]
            self.salts[i], self.masks[i] = salts[i], sum([2 ** int(atom) for atom in set(own)])
            role, _, self.between_columns[i] = atoms[own[len(own) - 1]]
            self.plain_count += role != BETWEEN

    cdef uint32_t value(self, int atom, const uint32_t* words, int count, int width,
                        const int32_t* part) noexcept nogil:
        cdef int role = self.atoms[atom][0], column = self.atoms[atom][2]
        cdef int word, other, alike = 0
        if role <= THIRD:
            word = part[role]
            if word < 0:
                return NO_WORD
            if role == HEAD and word == part[1]:
                return ROOT_VALUE
            other = word + self.atoms[atom][1]
            if other < 0 or other >= count or words[other * width] != words[word * width]:
                return PAST_THE_EDGE
            return words[other * width + column]
        if role == DISTANCE:
            return binned(part[0] - part[1])
        if role == GAP:
            return NO_WORD if part[2] < 0 else binned(part[2] - part[1])
        if role != BETWEEN:
            word = part[role - LIKE_HEAD]
            for other in range(min(part[0], part[1]) + 1, max(part[0], part[1])):
                alike += words[other * width + column] == words[word * width + column]
        return 1 + min(alike, 2)

    cdef int places(self, const uint32_t* words, int count, int width, const int32_t* part,
                    int shift, uint32_t* out) noexcept nogil:
        """Write the table places of a part's features, and return their number."""
        cdef uint64_t[MOST_ATOMS + 1] hashes
        cdef unsigned char[256] seen
        cdef uint64_t key, absent = 0
        cdef uint64_t direction = 1 + (part[0] > part[1]) + (part[0] >= part[1])
        cdef uint32_t value
        cdef unsigned char* own
        cdef int i, word, found = 0
        for i in range(self.atom_count):
            value = self.value(i, words, count, width, part)
            absent |= <uint64_t>(value == ABSENT) << i
            hashes[i] = scrambled(<uint64_t>(i + 1) << 32 | value)
        hashes[MOST_ATOMS] = 0
        direction = scrambled(direction << 48)  # apart from the values of atoms
        for i in range(self.count):
            own = self.members[i]
            key = self.salts[i] + direction + hashes[own[0]] + hashes[own[1]]
            key += hashes[own[2]] + hashes[own[3]] + hashes[own[4]]
            if i < self.plain_count:
                out[found] = (key * 0x9E3779B97F4A7C15ULL) >> shift
                found += not absent & self.masks[i]
            elif not absent & self.masks[i]:
                memset(seen, 0, sizeof(seen))
                for word in range(min(part[0], part[1]) + 1, max(part[0], part[1])):
                    value = words[word * width + self.between_columns[i]]
                    if not seen[value & 255] and found < self.count + MOST_BETWEEN:
                        seen[value & 255] = True
                        out[found] = ((key + scrambled(value)) * 0x9E3779B97F4A7C15ULL) >> shift
                        found += 1
        return found

    cdef int checked_shift(self, const uint32_t[:, ::1] words, const int32_t[:, ::1] parts,
                           Py_ssize_t table_size, int labels) except -1:
        """A table has a power of two of places, and room for the labels of the last."""
        cdef Py_ssize_t row, size = table_size - labels
        cdef int count = words.shape[0]
        if size < 2 or size & (size - 1) or words.shape[1] < self.columns or parts.shape[1] != 3:
            raise ValueError("the weights do not fit the features.")
        for row in range(parts.shape[0]):
            if not (0 <= parts[row, 0] < count and 0 <= parts[row, 1] < count
                    and parts[row, 2] < count):
                raise IndexError(f"Part {row} has a word that is not there.")
        return 65 - int(size).bit_length()

    def scores(self, const uint32_t[:, ::1] words, const int32_t[:, ::1] parts,
               const float[::1] table, float[:, ::1] out):
        """Add to each part's row of `out`, which has a column for each label.

        words: a row of attributes for each word. The first numbers its sentence.
        """
        cdef int i, label, found = 0, coming = 0, labels = out.shape[1]
        cdef int shift = self.checked_shift(words, parts, table.shape[0], labels)
        cdef uint32_t[2][MOST_TEMPLATES + MOST_BETWEEN] buffers
        cdef uint32_t* places
        cdef Py_ssize_t row
        if out.shape[0] != parts.shape[0]:
            raise ValueError("There must be a row of scores for each part.")
        # The table is larger than the cache, so each row's weights are fetched a row ahead.
        with nogil:
            for row in range(parts.shape[0] + 1):
                if row < parts.shape[0]:
                    places = buffers[row & 1]
                    coming = self.places(&words[0, 0], words.shape[0], words.shape[1],
                                         &parts[row, 0], shift, places)
                    for i in range(coming):
                        for label in range(0, labels, 16):
                            prefetch(&table[places[i] + label])
                if row:
                    add_weights(&table[0], buffers[~row & 1], found, labels, &out[row - 1, 0])
                found = coming

    def add(self, const uint32_t[:, ::1] words, const int32_t[:, ::1] parts, float[::1] table,
            int labels, const int32_t[::1] chosen, const float[::1] amounts):
        """Add each part's amount to the weights that its features have for its chosen label."""
        cdef int i, found, shift = self.checked_shift(words, parts, table.shape[0], labels)
        cdef uint32_t[MOST_TEMPLATES + MOST_BETWEEN] places
        cdef Py_ssize_t row
        if not parts.shape[0] == chosen.shape[0] == amounts.shape[0]:
            raise ValueError("There must be a label and an amount for each part.")
        for row in range(parts.shape[0]):
            if not 0 <= chosen[row] < labels:
                raise IndexError(f"There is no label {chosen[row]}.")
        with nogil:
            for row in range(parts.shape[0]):
                found = self.places(&words[0, 0], words.shape[0], words.shape[1], &parts[row, 0],
                                    shift, places)
                for i in range(found):
                    table[places[i] + chosen[row]] += amounts[row]
