"""A clause: a verb or copula with its helper words and phrases, from its frame and the tree."""

from collections.abc import Sequence

from ..frames import ArgumentRecord, FrameRecord
from ..roles import role_name, with_noun_arguments
from ..word_tree import WordTree
from .phrases import Phrase, around, modified_phrase, own_phrase, preposition, subtree

UNLABELLED = 0.7  # the score of a phrase that the tree gives and the frame does not
SUBJECTS = ("nsubj", "csubj")
_DEPENDENTS = frozenset("nsubj csubj obj iobj obl agent nmod ccomp xcomp advcl advmod".split())  # noqa: SIM905
_OF_A_COPULA = frozenset("nsubj csubj advcl".split())  # noqa: SIM905
_ADVERBIAL = ("obl", "advmod")
# For where no feature marks them.
_NEGATIONS = ("not", "n't", "n’t", "never", "neither", "nor", "without")
_RELATIVE_TAGS = ("WDT", "WP", "WP$", "WRB", "PRELS", "PRELAT")
_FINITE_TAGS = ("VBD", "VBP", "VBZ", "MD")
_NONFINITE_TAGS = ("VB", "VBG", "VBN")


class Clause:
    """`head` is its top in the tree. `verb` is that, or its copula, or None if one is implied.

    `above` is the clause that `head` depends on directly, and `noun` the frame of a light verb's
    noun. `subject` is the grammatical one, and `phrases` has the others.
    """

    def __init__(
        self,
        tree: WordTree,
        head: int,
        verb: int | None,
        frame: FrameRecord | None,
        noun: FrameRecord | None,
        above: Clause | None,
    ) -> None:
        self.tree, self.head, self.verb, self.frame, self.above = tree, head, verb, frame, above
        self.relation = tree.relations[head]
        self.auxiliaries: list[int] = []
        self.negation: list[int] = []
        self.particles: list[int] = []
        self.markers: list[int] = []
        self.phrases: list[Phrase] = []
        self.complement: Phrase | None = None  # what a copula says of its subject
        self.passive = "Voice=Pass" in tree.feats[head] and verb == head
        self.expletive: int | None = None
        self.controller: Clause | None = None  # "wants" for "to buy", with the same subject
        self.is_auxiliary = False  # "seems to", "has to": it says nothing without its complement
        # The top of the relative clause that this one is, or is coordinated with.
        modifies_noun = self.relation == "acl" and tree.upos[tree.heads[head]] != "VERB"
        self.relative: int | None = head if modifies_noun or self.relation == "relcl" else None
        self._pronouns: list[int] = []

        frame = frame and tree.with_spans(frame)
        if noun:
            self._read_roles(with_noun_arguments(frame, tree.with_spans(noun)))
        elif frame:
            self._read_roles(frame.arguments)
        self._read_tree()
        if noun:
            self._join_noun(noun)
        if verb != head:
            self._find_complement()
        self.subject = self._take(SUBJECTS)
        if self.subject and self.markers:  # "for" in "for her to go" is not the verb's
            self.markers = [word for word in self.markers if word > self.subject.head]
        if above and self.relation == "conj":
            self._share(above)
        self.finite = self._is_finite()
        self.past: bool = self._is_past() if self.finite or not above else above.past
        if self.relative is not None:
            self._resolve_relative(self.relative)
        if self.subject is None:
            self.subject = self._understood_subject()
        elif self.relation == "conj" and above and not self.subject.relation:
            self.controller = above.controller
        if self.relation == "parataxis" and self.subject and verb == head:
            self._find_quotation()
        if not self.finite and tree.xpos[head] == "VBN" and not self.auxiliaries:
            self.passive = True

    def _read_roles(self, arguments: Sequence[ArgumentRecord]) -> None:
        for role, head, span, score, description in arguments:
            prefix, _, function = role_name(role)
            start, end = span or (head, head + 1)
            if head == self.verb:
                continue
            if function == "NEG":
                self.negation += range(start, end)
            elif function == "V":
                self.particles.append(head)
            elif prefix == "R":
                self._pronouns.append(head)
            elif function == "MOD":
                self.auxiliaries += [head] if self.tree.upos[head] != "VERB" else []
            else:
                earlier = prefix and [p for p in self.phrases if p.role == role[2:]]
                if earlier and not self._completes_verb(head, earlier[-1]):
                    earlier[-1].join(start, end)
                else:
                    score = 1.0 if score is None else score
                    role = role[2:] if prefix else role
                    self.phrases.append(Phrase(role, head, start, end, score, description))

    def _completes_verb(self, word: int, first_part: Phrase) -> bool:
        """PropBank makes one argument of "He ... happy" in "He seems happy", and a reader two."""
        is_complement = self.tree.heads[word] == self.head and first_part.end <= self.head < word
        return is_complement and self.tree.relations[word] in ("xcomp", "obj")

    def _read_tree(self) -> None:
        tree, head, verb = self.tree, self.head, self.verb
        relations, phrases = tree.relations, self.phrases
        copular = verb != head
        # In "The point is that nobody knows", two clauses hang on "knows".
        outer = tree.child(head, "outer")
        copula = None if outer is None else tree.child(head, "cop")
        for child in tree.children[head]:
            relation = relations[child]
            if relation == "punct" or child == verb:
                continue
            if copula is not None and (child <= copula) != (verb == copula):
                continue
            if relation == "aux":
                self.passive |= "pass" in tree.labels[child]
                self.auxiliaries += tree.with_fixed(child)
                self.negation += [child] * ("Polarity=Neg" in tree.feats[child])
            elif relation == "prt" or (relation in _ADVERBIAL and self._is_stranded(child)):
                self.particles.append(child)
            elif relation == "mark" and not self._negates(child):
                words = tree.with_fixed(child)
                # Japanese joins a further auxiliary to its verb by a marker.
                (self.auxiliaries if child > head and words[1:] else self.markers).extend(words)
            elif relation == "expl":
                # Portuguese marks "se" only by its case, which English "it" may have too.
                is_clitic = "Case=Acc" in tree.feats[child] and tree.language != "en"
                if is_clitic or "Reflex=Yes" in tree.feats[child] or ":" in tree.labels[child]:
                    self.particles.append(child)
                else:
                    self.expletive = child
            elif child in self.negation:
                pass
            elif relation in ("advmod", "neg", "cc", "mark") and self._negates(child):
                self.negation += range(*tree.extent(child)) if relation == "advmod" else [child]
            elif relation == "outer" or relation in _DEPENDENTS:
                relation = "nsubj" if relation == "outer" else relation
                self.passive |= not copular and "pass" in tree.labels[child]
                for phrase in phrases:
                    if phrase.head != head and phrase.holds(child):
                        if not phrase.relation or phrase.head == child:
                            phrase.relation = relation
                        break
                else:
                    if not copular or relation in _OF_A_COPULA or self._is_fronted(child):
                        phrases.append(subtree(tree, child, head, UNLABELLED))
                        phrases[-1].relation = relation
        if helpers := self.particles + self.negation:
            self.phrases = [phrase for phrase in phrases if phrase.head not in helpers]
        if self.negation and self._is_not_only(self.negation[0]):
            self.negation = []

    def _is_stranded(self, word: int) -> bool:
        """A preposition without its noun: "the bed that he slept *in*"."""
        return word > self.head and self.tree.upos[word] == "ADP" and not self.tree.children[word]

    def _is_fronted(self, word: int) -> bool:
        return self.verb is not None and word < self.verb < self.head

    def _negates(self, word: int) -> bool:
        tree = self.tree
        feats = tree.feats[word]
        if "Polarity=Neg" in feats or "PronType=Neg" in feats or tree.relations[word] == "neg":
            return True
        form = tree.forms[word].lower()
        if form in ("longer", "more") and tree.children[word] == [word - 1]:
            return tree.forms[word - 1].lower() == "no"
        return form in _NEGATIONS

    def _is_not_only(self, word: int) -> bool:
        return word + 1 < self.head and self.tree.forms[word + 1] == "only"

    def _join_noun(self, noun: FrameRecord) -> None:
        """Make "an offer" a part of the verb, where it is the verb's object."""
        word = noun.predicate
        whole = next((p for p in self.phrases if p.head == word and p.relation == "obj"), None)
        if whole is None or not self.head < whole.start:
            self.phrases = [p for p in self.phrases if not self._is_inside_another(p)]
            return
        self.frame = noun
        self.phrases = [p for p in self.phrases if not whole.start <= p.head <= word]
        self.particles += range(whole.start, word + 1)
        for child in self.tree.children[word]:
            is_free = child > word and not any(phrase.holds(child) for phrase in self.phrases)
            if is_free and self.tree.relations[child] not in ("punct", "relcl", "appos"):
                self.phrases.append(subtree(self.tree, child, word, UNLABELLED))
                self.phrases[-1].relation = "iobj"  # "had a look *at it*"

    def _is_inside_another(self, phrase: Phrase) -> bool:
        return any(other is not phrase and other.holds(phrase.head) for other in self.phrases)

    def _find_complement(self) -> None:
        tree, head = self.tree, self.head
        labelled = next((phrase for phrase in self.phrases if phrase.head == head), None)
        if labelled:
            self.phrases.remove(labelled)
        score = labelled.score if labelled else UNLABELLED
        if self.verb is not None and self.verb < head and tree.child(head, "outer") is not None:
            extent = tree.trimmed(self.verb + 1, head, tree.extent(head)[1])
            self.complement = Phrase("", head, *extent, score)
            self.phrases = [phrase for phrase in self.phrases if phrase.head < self.verb]
        else:
            without = {*self.negation, *self._pronouns, *(p.head for p in self.phrases)}
            self.complement = own_phrase(tree, head, without, score)
        if labelled:
            self.complement.role = labelled.role

    def _take(self, relations: Sequence[str]) -> Phrase | None:
        for at, phrase in enumerate(self.phrases):
            if phrase.relation in relations:
                return self.phrases.pop(at)
        return None

    def _adopt(self, shared: Phrase, relation: str) -> Phrase:
        """Another verb's phrase, with the role that it has in this frame, if it has one."""
        adopted = shared.recast(relation)
        if adopted.gaps and adopted.holds(self.head):
            adopted.drop_part(self.head)
        for at, phrase in enumerate(self.phrases):
            if phrase.holds(shared.head) or shared.holds(phrase.head):
                adopted.role, adopted.description = phrase.role, phrase.description
                adopted.score = phrase.score
                del self.phrases[at]
                return adopted
        adopted.score *= UNLABELLED
        return adopted

    def _share(self, first: Clause) -> None:
        """Take from the first of two coordinated verbs what stands once for both."""
        if self.subject is not None:
            if first.relative is not None and self._is_relative_word(self.subject.head):
                self.relative = first.relative
            return
        tree = self.tree
        self.controller = first.controller
        if first.subject:
            self.subject = self._adopt(first.subject, "nsubj")
        own = [word for word in self.auxiliaries if tree.heads[word] == self.head]
        if not own and self.verb is not None and first.verb is not None:
            same_form = tree.xpos[self.verb] == tree.xpos[first.verb]
            if same_form and not (first.auxiliaries and self._has_tense(self.verb)):
                self.auxiliaries = list(first.auxiliaries)
                self.markers = self.markers or first.markers
                self.passive = first.passive
                joiner = tree.child(self.head, "cc")
                if not self.negation and (joiner is None or tree.lemma(joiner) != "but"):
                    self.negation = first.negation if first.auxiliaries else []
        if self.verb == self.head:
            has_object = any(phrase.relation == "obj" for phrase in self.phrases)
            for phrase in first.phrases:
                is_shared = phrase.relation in ("iobj", "obl", "agent") or not has_object
                if phrase.start > self.head and phrase.relation and is_shared:
                    self.phrases.append(self._adopt(phrase, phrase.relation))

    def _has_tense(self, word: int) -> bool:
        return self.tree.xpos[word] in _FINITE_TAGS or "VerbForm=Fin" in self.tree.feats[word]

    def _is_finite(self) -> bool:
        """Whether it has a tense. Where the tags do not say, a subject is the sign."""
        tree = self.tree
        if self.verb is None:
            return True
        first = min([self.verb, *self.auxiliaries])
        if self._has_tense(first) or any(map(self._has_tense, self.auxiliaries)):
            return True
        if tree.xpos[first] in _NONFINITE_TAGS or "VerbForm=" in tree.feats[first]:
            is_shared = self.relation == "conj" and self.above is not None and self.above.finite
            return self.relation == "root" or is_shared and tree.xpos[first] == "VB"
        return self.subject is not None or self.relation not in ("xcomp", "acl", "advcl")

    def _is_past(self) -> bool:
        first = min([self.head if self.verb is None else self.verb, *self.auxiliaries])
        return self.tree.xpos[first] == "VBD"

    def _is_relative_word(self, word: int) -> bool:
        tree = self.tree
        return (
            word in self._pronouns
            or tree.xpos[word] in _RELATIVE_TAGS
            or "Rel" in tree.feats[word].partition("PronType=")[2].partition("|")[0]
        )

    def _resolve_relative(self, top: int) -> None:
        """Put the noun that the clause is about in the place of "who", "which" or a gap."""
        tree = self.tree
        noun = modified_phrase(tree, top, UNLABELLED)
        candidates = [self.subject, *self.phrases] if self.subject else self.phrases
        pronoun = next(
            (p for p in candidates if p.head != noun.head and self._is_relative_word(p.head)), None
        )
        if pronoun and (self.relation != "acl" or tree.xpos[pronoun.head] != "WRB"):
            if pronoun is not self.subject:
                self.phrases.remove(pronoun)
            resolved = self._adopt(noun, pronoun.relation)
            if resolved.role == resolved.relation:
                resolved.role, resolved.score = pronoun.role, pronoun.score * UNLABELLED
            resolved.stranded = preposition(tree, pronoun)
            if pronoun is self.subject:
                self.subject = resolved
            else:
                self.phrases.append(resolved)
            return
        for phrase in candidates:  # "the man whose dog"
            is_owned = phrase.start > noun.head and tree.relations[phrase.start] in ("poss", "det")
            if is_owned and self._is_relative_word(phrase.start):
                phrase.join(noun.start, noun.end)
                return
        labelled = next((p for p in self.phrases if p.holds(noun.head)), None)
        if labelled:
            self.phrases.append(self._adopt(noun, ""))
        elif self.subject is None and (self.finite or not self.markers):
            self.subject = noun.recast("nsubj")
        elif self.relation == "relcl" and self.verb == self.head:
            has_object = any(p.relation in ("obj", "ccomp", "xcomp") for p in self.phrases)
            is_object = self.frame is None and not has_object
            self.phrases.append(noun.recast("obj" if is_object else "obl"))

    def _find_quotation(self) -> None:
        """What is said, for a verb of saying that stands inside it or after it."""
        tree, said = self.tree, self.tree.heads[self.head]
        labelled = [p for p in self.phrases if not p.relation and role_name(p.role).number]
        interrupts = tree.extent(said)[0] < tree.extent(self.head)[0] and self.head < said
        if (interrupts or labelled[0].holds(said)) if labelled else interrupts and not self.phrases:
            self.phrases.append(self._adopt(around(tree, self.head, 1.0), "ccomp"))

    def _understood_subject(self) -> Phrase | None:
        """For a verb with no subject of its own: a phrase outside its clause that has a role."""
        above, tree = self.above, self.tree
        start, end = tree.extent(self.head)
        outside = [
            (number, at)
            for at, phrase in enumerate(self.phrases)
            if not start <= phrase.head < end
            and (number := role_name(phrase.role).number)
            and (phrase.head < self.head or self.relation not in ("", "_", "root"))
        ]
        subject = self.phrases[min(outside)[1]] if outside else None
        if above and self.relation == "xcomp":
            controller = next((p for p in above.phrases if p.relation in ("obj", "iobj")), None)
            if above.subject and (
                subject.holds(above.subject.head) if subject else controller is None
            ):
                self._follow(above)
                return self._adopt(above.subject, "nsubj")
            if not subject and controller:
                return self._adopt(controller, "nsubj")
            if not subject:
                self._follow(above)
        elif above and above.subject and not self.finite:
            is_shared = subject.holds(above.subject.head) if subject else self.relation == "advcl"
            if is_shared:
                return self._adopt(above.subject, "nsubj")
        if subject:
            self.phrases.remove(subject)
        return subject

    def _follow(self, above: Clause) -> None:
        """Continue the verb above, which is a mere auxiliary if its subject has no role in it."""
        self.controller = above
        if above.frame and above.verb == above.head:
            roles = [p for p in above.phrases if role_name(p.role).number]
            subject = above.subject
            is_raised = subject is not None and any(p.role == subject.role for p in roles)
            has_role = subject is not None and role_name(subject.role).number and not is_raised
            above.is_auxiliary = not has_role and all(p.holds(self.head) for p in roles)
