"""A backtracking machine that runs a compiled pattern over a tree that is laid out in arrays.

Nodes are numbered in preorder. As in Tregex, a word is a node of its own below its tag.
"""
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from ...treebank._nodes cimport Node

cdef enum:
    NO = -1
    MOST_ROWS = 200000  # the labels and words whose rows are remembered
    PAUSE = 1 << 22  # the steps between two looks at Ctrl-C and the limit

NONE = NO

cdef enum Kind:
    ACCEPT  # end the inner program of WHEN, UNLESS or a chain with success
    REPORT  # record a match
    EACH  # go on with each node in `relation` to `node`, held in `other`; `inner` tests a chain
    LABEL  # go on if `column` holds for the label of `node`, or if `number` and it is the root
    SAME_NODE  # go on if `node` is `other`
    SAME_LABEL  # go on if `node` and `other` agree in `column`
    VARIABLE  # bind the variable `other` to `column` of `node`, or check that it is bound so
    NAME  # copy `node` to the register `other`
    EITHER  # run `inner`, and then go on
    WHEN  # go on once if `inner` accepts; if `number`, remember the answer for `node`
    UNLESS  # the same, if it does not
    OPTIONAL  # run `inner`, and go on without it if it never came to FOUND
    FOUND  # set the flag `other` of an OPTIONAL

INSTRUCTIONS = (
    "accept", "report", "each", "label", "same node", "same label", "variable", "name", "either",
    "when", "unless", "optional", "found",
)

cdef enum Relation:
    CHILD, PARENT, DESCENDANT, ANCESTOR, LEAF, NTH_LEAF, NTH_CHILD, AS_NTH_CHILD
    SISTER, LATER_SISTER, EARLIER_SISTER, NEXT_SISTER, PREVIOUS_SISTER
    NEXT, LATER, PREVIOUS, EARLIER, ITSELF, ITSELF_OR_CHILD, ANY
    ONLY_CHILD, AS_ONLY_CHILD, HEAD, AS_HEAD
    FIRST_BELOW, AS_FIRST_BELOW, LAST_BELOW, AS_LAST_BELOW
    ONLY_BELOW, AS_ONLY_BELOW, HEAD_BELOW, AS_HEAD_BELOW
    CHAIN_DOWN, CHAIN_UP, CHAIN_RIGHT, CHAIN_LEFT

RELATIONS = (
    "<", ">", "<<", ">>", "<<<", "<<<i", "<i", ">i",
    "$", "$++", "$--", "$+", "$-",
    ".", "..", ",", ",,", "==", "<=", ":",
    "<:", ">:", "<#", ">#",
    "<<,", ">>,", "<<-", ">>-",
    "<<:", ">>:", "<<#", ">>#",
    "<+", ">+", ".+", ",+",
)

cdef struct Instruction:
    int kind, then, inner, node, other, relation, number, column, negated

cdef struct Place:
    const int64_t* row  # what the pattern wants to know about the label
    int parent, position, children, last_child, head
    int end  # the number past its last descendant
    int left, right  # its edges, counted in leaves
    int first, past  # the same without empty categories

cdef struct Variable:
    int64_t text
    bint is_bound


cdef void* grown(void* memory, size_t size) except NULL:
    memory = realloc(memory, size + 1)
    if memory == NULL:
        raise MemoryError
    return memory


cdef class Machine:
    """Runs one program over one tree at a time, so a thread needs its own.

    `head_position(label, *child_labels)` finds a phrase's head, and `empty_tag` is the tag of the
    leaves that are no words. A search that tries over `most_steps` nodes raises `TimeoutError`.
    """

    cdef object program, head_position
    cdef str empty_tag
    cdef bytes code_bytes
    cdef const Instruction* code
    cdef int size, start, names, register_count, count, capacity
    cdef dict label_rows, word_rows
    cdef list nodes, found
    cdef bint first_only
    cdef Py_ssize_t most
    cdef int64_t steps, most_steps, next_pause
    cdef Place* places
    cdef int* registers
    cdef Variable* variables
    cdef int* candidates  # `count + 1` for each instruction
    cdef char* marks  # as many: a WHEN's answers, or the edges that a chain has reached

    def __init__(self, program, head_position, empty_tag, most_steps):
        self.program, self.head_position, self.empty_tag = program, head_position, empty_tag
        self.most_steps, self.code_bytes = most_steps, program.code
        self.code = <const Instruction*><const char*>self.code_bytes
        self.size = len(self.code_bytes) // sizeof(Instruction)
        self.start, self.names = program.start, len(program.names)
        self.register_count = program.registers
        self.label_rows, self.word_rows, self.nodes = {}, {}, []
        self.registers = <int*>grown(self.registers, program.registers * sizeof(int))
        self.variables = <Variable*>grown(self.variables, program.variables * sizeof(Variable))

    def __dealloc__(self):
        free(self.places)
        free(self.registers)
        free(self.variables)
        free(self.candidates)
        free(self.marks)

    def search(self, Node tree, lemmas, bint first_only, Py_ssize_t most):
        """For the first `most` matches, the numbers of the node and of the named ones, or NONE.

        `lemmas` has one for each word, or is None if the pattern asks for none. With `first_only`,
        a node is matched in one way at most.
        """
        cdef int node
        cdef size_t variables = self.program.variables
        if tree is None:
            return []
        self.lay_out(tree, lemmas)
        self.found, self.first_only, self.most = [], first_only, most
        self.steps, self.next_pause = 0, PAUSE
        with nogil:
            memset(self.marks, 0, <size_t>self.size * (self.count + 1))
            memset(self.registers, NO, self.register_count * sizeof(int))
            memset(self.variables, 0, variables * sizeof(Variable))
            for node in range(self.count):
                self.registers[0] = node
                if self.run(self.start) and self.most == 0:
                    break
        found, self.found = self.found, None
        return found

    def node(self, int number):
        """Of the last tree: a node's subtree, whether it is that one's word, and its extent."""
        if not 0 <= number < self.count:
            raise IndexError(number)
        cdef Place* place = &self.places[number]
        is_word = number > 0 and self.nodes[number] is self.nodes[number - 1]
        return self.nodes[number], is_word, place.first, place.past

    cdef int lay_out(self, Node tree, lemmas) except -1:
        cdef Node item
        cdef list stack = [tree], children
        cdef bint is_spoken
        cdef int node = NO, leaves = 0, words = 0, i
        if len(self.label_rows) + len(self.word_rows) > MOST_ROWS:
            self.label_rows, self.word_rows = {}, {}
        self.nodes, self.count = [], 0
        while stack:
            item = stack.pop()
            if item is not None:  # None closes the node that is open
                label, word = item.label, item.word
                node = self.open(item, node, self.row(self.label_rows, label), leaves, words)
                if word is None:
                    stack.append(None)
                    children = item.children
                    for i in range(len(children) - 1, -1, -1):
                        if children[i] is None:
                            raise TypeError("A tree's children must be trees.")
                        stack.append(children[i])
                    continue
                is_spoken = str(label) != self.empty_tag
                key = word if lemmas is None or not is_spoken else (word, lemmas[words])
                node = self.open(item, node, self.row(self.word_rows, key), leaves, words)
                words += is_spoken
                leaves += 1
                node = self.close(node, leaves, words)
            elif self.places[node].children == 0:
                leaves += 1
            node = self.close(node, leaves, words)
        return 0

    cdef const int64_t* row(self, dict rows, key) except NULL:
        """`key` is a label, a word, or a word with its lemma."""
        cdef bytes row = rows.get(key)
        if row is None:
            label, lemma = key if type(key) is tuple else (key, None)
            row = rows[key] = self.program.row(label, rows is self.word_rows, lemma)
        return <const int64_t*><const char*>row

    cdef int open(self, tree, int parent, const int64_t* row, int leaves, int words) except -1:
        cdef size_t room = 2 * self.count + 256
        if self.count + 1 >= self.capacity:
            self.places = <Place*>grown(self.places, room * sizeof(Place))
            self.candidates = <int*>grown(self.candidates, room * self.size * sizeof(int))
            self.marks = <char*>grown(self.marks, room * self.size)
            self.capacity = room
        cdef Place* place = &self.places[self.count]
        place.row, place.parent, place.left, place.first = row, parent, leaves, words
        place.position, place.children, place.last_child, place.head = 0, 0, NO, NO
        if parent != NO:
            place.position = self.places[parent].children
            self.places[parent].children += 1
            self.places[parent].last_child = self.count
        self.nodes.append(tree)
        self.count += 1
        return self.count - 1

    cdef inline int close(self, int node, int leaves, int words) noexcept:
        cdef Place* place = &self.places[node]
        place.end, place.right, place.past = self.count, leaves, words
        return place.parent

    cdef int run(self, int at) except -1 nogil:
        """1 if the program accepted, or reported all that is wanted. Names are left unchanged."""
        cdef const Instruction* step
        cdef int node, other, done
        cdef bint holds
        while True:
            step = &self.code[at]
            node = self.registers[step.node] if step.node != NO else NO
            holds = True
            if step.kind == LABEL:
                holds = self.places[node].row[step.column] or (step.number and node == 0)
                holds = holds != step.negated
            elif step.kind == EACH:
                return self.run_each(at, node)
            elif step.kind == ACCEPT:
                return 1
            elif step.kind == WHEN or step.kind == UNLESS:
                holds = self.accepts(at, node) == (step.kind == WHEN)
            elif step.kind == REPORT:
                return self.record()
            elif step.kind == SAME_NODE:
                holds = (node == self.registers[step.other]) != step.negated
            elif step.kind == SAME_LABEL:
                other = self.registers[step.other]
                holds = step.negated != (
                    other != NO
                    and self.places[node].row[step.column] == self.places[other].row[step.column]
                )
            elif step.kind == VARIABLE:
                return self.run_bound(step, self.places[node].row[step.column])
            elif step.kind == NAME:
                self.registers[step.other] = node
                done = self.run(step.then)
                self.registers[step.other] = NO
                return done
            elif step.kind == FOUND:
                self.registers[step.other] = True
            else:
                if step.kind == OPTIONAL:
                    self.registers[step.other] = False
                if self.run(step.inner):
                    return 1
                holds = step.kind == EITHER or not self.registers[step.other]
            if not holds:
                return 0
            at = step.then

    cdef int run_each(self, int at, int node) except -1 nogil:
        cdef const Instruction* step = &self.code[at]
        cdef int* found = self.candidates + <size_t>at * (self.count + 1)
        cdef int i, count
        if step.inner == NO:
            count = self.related(step.relation, step.number, node, found)
        else:
            count = self.chained(at, node, found)
        self.steps += count + 1
        if self.steps > self.next_pause:
            self.pause()
        for i in range(count):
            self.registers[step.other] = found[i]
            if self.run(step.then):
                return 1
        return 0

    cdef int run_bound(self, const Instruction* step, int64_t text) except -1 nogil:
        cdef Variable* variable = &self.variables[step.other]
        if variable.is_bound:
            return self.run(step.then) if variable.text == text else 0
        variable.text, variable.is_bound = text, True
        cdef int done = self.run(step.then)
        variable.is_bound = False
        return done

    cdef int accepts(self, int at, int node) except -1 nogil:
        """Remembering keeps a pattern without names polynomial, however deep it nests."""
        if not self.code[at].number:
            return self.run(self.code[at].inner)
        cdef char* answer = self.marks + <size_t>at * (self.count + 1) + node
        if answer[0] == 0:
            answer[0] = 1 + self.run(self.code[at].inner)
        return answer[0] - 1

    cdef int related(self, int relation, int number, int node, int* found) except -1 nogil:
        """Write the nodes that stand in a relation to `node`, and return how many they are."""
        cdef const Place* places = self.places
        cdef const Place* own = &places[node]
        cdef int other, count = 0, first = 0, past = self.count
        if relation >= ONLY_CHILD:
            return self.along(relation, node, found)
        if relation == ITSELF or relation == ITSELF_OR_CHILD:
            found[0], count = node, 1
        if relation == ITSELF:
            return count
        if relation in (PARENT, ANCESTOR, AS_NTH_CHILD):
            other = own.parent
            while other != NO:
                found[count] = other
                count += number == 0 or is_nth(own.position, places[other].children, number)
                other = places[other].parent if relation == ANCESTOR else NO
            return count
        if relation in (CHILD, NTH_CHILD, ITSELF_OR_CHILD):
            other = node + 1
            while other < own.end:
                found[count] = other
                count += number == 0 or is_nth(places[other].position, own.children, number)
                other = places[other].end
            return count
        if SISTER <= relation <= PREVIOUS_SISTER:
            other, past = own.parent + 1, places[own.parent].end if own.parent != NO else 0
            while other < past:
                found[count] = other
                count += is_sister(relation, places[other].position - own.position)
                other = places[other].end
            return count
        if relation in (DESCENDANT, LEAF, NTH_LEAF):
            first, past = node + 1, own.end
        elif relation == NEXT or relation == LATER:
            first = own.end
        elif relation == PREVIOUS or relation == EARLIER:
            past = node
        for other in range(first, past):
            if relation == NEXT and places[other].left > own.right:
                break
            found[count] = other
            count += is_placed(relation, number, own, &places[other])
        return count

    cdef int along(self, int relation, int node, int* found) except -1 nogil:
        """The relations that follow one special child, down or up, one step or many."""
        cdef bint upwards = (relation - ONLY_CHILD) % 2
        cdef int other, count = 0
        while count == 0 or relation >= FIRST_BELOW:
            if upwards:
                other = self.places[node].parent
                if other != NO and self.special_child(relation - 1, other) != node:
                    break
            else:
                other = self.special_child(relation, node)
            if other == NO:
                break
            found[count] = node = other
            count += 1
        return count

    cdef int special_child(self, int relation, int node) except -2 nogil:
        cdef Place* place = &self.places[node]
        cdef int position
        if place.children <= 1 or relation == LAST_BELOW:
            return place.last_child
        if relation == FIRST_BELOW:
            return node + 1
        if relation == ONLY_CHILD or relation == ONLY_BELOW:
            return NO
        if place.head == NO:
            position = self.ask_for_head(node)
            place.head = node + 1
            while self.places[place.head].position < min(position, place.children - 1):
                place.head = self.places[place.head].end
        return place.head

    cdef int ask_for_head(self, int node) except -1 with gil:
        tree = self.nodes[node]
        return self.head_position(tree.label, *[child.label for child in tree.children])

    cdef int record(self) except -1 with gil:
        """1 if no other way is wanted for this node."""
        self.found.append(tuple([self.registers[i] for i in range(self.names + 1)]))
        self.most -= 1
        return self.first_only or self.most == 0

    cdef int pause(self) except -1 with gil:
        PyErr_CheckSignals()
        if self.steps > self.most_steps:
            raise TimeoutError(
                f"one sentence takes more than the limit of {self.most_steps:,} steps. "
                "Name fewer nodes, or give them labels"
            )
        self.next_pause = self.steps + PAUSE
        return 0

    cdef int chained(self, int at, int node, int* found) except -1 nogil:
        """The same as `related`, for the nodes that an unbroken chain leads to."""
        cdef const Place* places = self.places
        cdef int relation = self.code[at].relation, other, count = 0
        cdef char* reached = self.marks + <size_t>at * (self.count + 1)
        if relation == CHAIN_DOWN or relation == CHAIN_UP:
            other = node + 1 if relation == CHAIN_DOWN else places[node].parent
            while NO < other < places[node].end:
                found[count] = other
                count += 1
                if relation == CHAIN_DOWN:
                    other = other + 1 if self.links(at, other) else places[other].end
                else:
                    other = places[other].parent if self.links(at, other) else NO
            return count
        cdef bint right = relation == CHAIN_RIGHT
        memset(reached, 0, self.count + 1)
        reached[places[node].right if right else places[node].left] = True
        other = places[node].end if right else node - 1
        while NO < other < self.count:
            if reached[places[other].left if right else places[other].right]:
                found[count] = other
                count += 1
                if self.links(at, other):
                    reached[places[other].right if right else places[other].left] = True
            other += 1 if right else -1
        return count

    cdef inline int links(self, int at, int node) except -1 nogil:
        self.registers[self.code[at].other] = node
        return self.run(self.code[at].inner)


cdef inline bint is_nth(int position, int count, int number) noexcept nogil:
    return position == (number - 1 if number > 0 else count + number)


cdef inline bint is_sister(int relation, int distance) noexcept nogil:
    if relation == NEXT_SISTER or relation == PREVIOUS_SISTER:
        return distance == (1 if relation == NEXT_SISTER else -1)
    if relation == SISTER:
        return distance != 0
    return distance > 0 if relation == LATER_SISTER else distance < 0


cdef inline bint is_placed(
    int relation, int number, const Place* own, const Place* other
) noexcept nogil:
    if relation == LEAF:
        return other.children == 0
    if relation == NTH_LEAF:
        return other.children == 0 and is_nth(other.left - own.left, own.right - own.left, number)
    if relation == PREVIOUS:
        return other.right == own.left
    return other.right <= own.left if relation == EARLIER else True
