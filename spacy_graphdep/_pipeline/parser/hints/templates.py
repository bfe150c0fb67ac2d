"""The hint scorer's default templates. docs/templates.md lists the slots and atoms of each."""


def _also_with(atoms: str, *templates: str) -> list[str]:
    """The papers' ⊕: each template alone, and conjoined with the atoms."""
    return [*templates, *(f"{template} {atoms}" for template in templates)]


def _also_for_vectors(*templates: str) -> list[str]:
    return [*templates, *(template.replace("cluster", "vector") for template in templates)]


FIRST_TAG = [
    "node.guide_tag",
    "node.guide_pos",
    "node.guide_tag node.guide_label",
    "node.guide_tag node.word",
    "node[-1].guide_pos node.guide_pos",
    "node.guide_pos node[1].guide_pos",
    *_also_for_vectors(
        "node.cluster4",
        "node.cluster6",
        "node.cluster8",
        "node.cluster",
        "node[-1].cluster",
        "node[1].cluster",
        "node[-1].cluster4 node.cluster4",
        "node.cluster4 node[1].cluster4",
    ),
]

FIRST_ARC = [
    "pattern",
    "pattern dir dist",
    "pattern head.pos dep.pos dir",
    "pattern head.guide_label dep.guide_label dir",
    "pattern dep.guide_label dir",
    "pattern head.guide_label dir",
    "band dir dist",
    "pair head.pos dep.pos dir",
    *_also_for_vectors(
        "head.cluster4 dep.cluster4 dir dist",
        "head.cluster6 dep.pos dir",
        "head.pos dep.cluster6 dir",
    ),
]

ARC = [
    # li2012 table 2
    *_also_with(
        "dir dist",
        "pattern head.tag dep.tag",
        "pattern head.word dep.tag",
        "pattern head.tag dep.word",
        "pattern head.word dep.word",
    ),
    # zhao2009 table 2
    "in_guide head.pos dep.pos",
    "in_guide dep.guide_label head.pos dep.pos",
    # Coarser ones, which a small treebank can learn
    *_also_with("dir", "pattern", "pattern head.guide_label dep.guide_label"),
    "dep.guide_label dep.guide_dir head.pos dir",
    # zhao2009 table 1
    *_also_with(
        "head.pos",
        "pair",
        "pair_before_head",
        "pair_after_head",
        "pair_before_dep",
        "pair_after_dep",
    ),
    "band dir dist",
    "band head.pos dep.pos dir",
    # zhao2009 section 2.3: short prefixes stand in for tags, and whole paths for words
    *_also_for_vectors(
        "head.cluster4 dep.cluster4 dir dist",
        "head.cluster6 dep.cluster6 dir",
        "head.cluster dep.cluster dir",
        "head.cluster dep.pos dir",
        "head.pos dep.cluster dir",
        "head.cluster6 head.pos dep.pos dir",
        "head.pos dep.cluster6 dep.pos dir",
        "head.word dep.cluster4 dir",
        "head.cluster4 dep.word dir",
    ),
]

SIBLING = [
    *_also_with(
        "dir",
        "pattern",
        "pattern head.tag sibling.tag dep.tag",
        "pattern head.word sibling.tag dep.tag",
        "pattern head.tag sibling.word dep.tag",
        "pattern head.tag sibling.tag dep.word",
        "pattern sibling.tag dep.tag",
    ),
    "band dir",
    "band head.pos dep.pos dir",
    *_also_for_vectors(
        "head.cluster4 sibling.cluster4 dep.cluster4 dir", "sibling.cluster6 dep.cluster6 dir"
    ),
]

GRANDCHILD = [
    *_also_with(
        "dir gdir",
        "pattern",
        "pattern grand.tag head.tag dep.tag",
        "pattern grand.word head.tag dep.tag",
        "pattern grand.tag head.word dep.tag",
        "pattern grand.tag head.tag dep.word",
        "pattern grand.tag dep.tag",
    ),
    *_also_for_vectors("grand.cluster4 head.cluster4 dep.cluster4 dir gdir"),
]

LABEL = [
    # zhao2009 table 2: each label has its own weight, so these ask whether it is the guide's.
    *_also_with("head.pos dep.pos", "in_guide", "in_guide dep.guide_label"),
    "pattern dep.guide_label dir",
    "pattern head.guide_label dep.guide_label",
    "dep.guide_tag dir",
    *_also_for_vectors(
        "dep.cluster dir",
        "dep.cluster6 dep.pos dir",
        "head.cluster dep.pos dir",
        "head.cluster6 dep.pos dir",
        "head.cluster4 dep.cluster4 dir",
    ),
]

GROUPS = {
    "first_tag": FIRST_TAG,
    "first_arc": FIRST_ARC,
    "arc": ARC,
    "sibling": SIBLING,
    "grandchild": GRANDCHILD,
    "label": LABEL,
}
