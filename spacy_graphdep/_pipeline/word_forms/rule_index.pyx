"""The lemma rules that fit a form, found from its last letters."""


cdef class _Node:
    cdef dict children  # by the letter before
    cdef dict rules  # (number, old prefix, new prefix, new suffix), by the old prefix's initial

    def __cinit__(self):
        self.children, self.rules = {}, {}


cdef class RuleIndex:
    cdef readonly object rules
    cdef dict trees  # without and with lower-casing, the old suffixes from their last letter

    def __init__(self, rules):
        self.rules, self.trees = rules, {}
        cdef _Node node
        for number, (lower, old_prefix, new_prefix, old_suffix, new_suffix) in enumerate(rules):
            node = self.trees.setdefault(lower, _Node())
            for letter in reversed(old_suffix):
                node = node.children.setdefault(letter, _Node())
            rule = number, old_prefix, new_prefix, new_suffix
            node.rules.setdefault(old_prefix[:1], []).append(rule)

    def __reduce__(self):
        return RuleIndex, (self.rules,)

    def fitting(self, str form):
        """The numbers of the rules that give the form a lemma."""
        return [number for number, _ in self.lemmas(form)]

    cpdef list lemmas(self, str form):
        """Those numbers, each with what its `Rule.apply` gives."""
        cdef list found = []
        cdef _Node node
        cdef Py_ssize_t end
        cdef str text, prefix, lemma
        for lower, node in self.trees.items():
            text = form.lower() if lower else form
            end = len(text)
            while node is not None:
                if node.rules:
                    for initial in ("", text[:1]) if end else ("",):
                        for number, prefix, new_prefix, new_suffix in node.rules.get(initial, ()):
                            if len(prefix) <= end and text.startswith(prefix):
                                lemma = f"{new_prefix}{text[len(prefix) : end]}{new_suffix}"
                                if lemma:
                                    found.append((number, lemma))
                end -= 1
                node = node.children.get(text[end]) if end >= 0 else None
        return found
