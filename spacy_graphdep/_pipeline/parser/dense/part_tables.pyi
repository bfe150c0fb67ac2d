from ...._arrays import Floats, Ints

def factor_table(
    tag_table: Floats, node_tags: Ints, node_words: Ints, projected: Floats | None, others: Floats
) -> Floats: ...
def add_first_pass(
    scores: Floats,
    tag_scores: Floats,
    node_words: Ints,
    node_tags: Ints,
    head_scores: Floats,
    cells: Ints,
    arc_parts: Ints,
    first_arc_part: int,
) -> None: ...
