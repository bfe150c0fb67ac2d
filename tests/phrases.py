"""Model-labelled brackets for the sentences of `tiny`, and pipelines trained on them."""

from spacy_graphdep._annotations.constituents import TreeRecord, write_trees
from tests import tiny
from tests.formats.samples import read

TREES = [
    "(S (NP (DT The) (NN baker)) (VP (VBD gave) (NP (NNP Mira)) (NP (DT a) (NN loaf))) (. .))",
    "(S (NP (NNS Owls)) (VP (VBP hunt) (PP (IN at) (NP (NN night)))) (. .))",
    "(S (NP (DT A) (NN letter)) (VP (VBD came) (NP (NN today)) (PP (IN about) (NP (NN rent)))) "
    "(. .))",
    "(S (NP (DT A) (NN note)) (VP (VBD came) (PRT (RP up)) (PP (IN about) (NP (NN tax)))) (. .))",
    "(S (NP (DT The) (NN service)) (VP (VBD was) (ADJP (JJ slow))) (. !))",
    "(FRAG (NP (NP (NNS Thanks))) (. .))",
]
PTB = "".join(f"(TOP {tree})\n" for tree in TREES)
NAME = "graphdep_constituency"


def examples(vocab):
    brackets = {sentence.forms: sentence.brackets for sentence in read(PTB)}
    data = tiny.examples(vocab)
    for doc in (eg.reference for eg in data):
        write_trees(
            doc,
            [
                TreeRecord.of(brackets[tuple(t.text for t in sent)], [t.i for t in sent])
                for sent in doc.sents
            ],
        )
    return data


def trained(steps=45, model=None, **settings):
    """A parser, and a constituency parser that listens to its encoder unless `model` is given."""
    nlp = tiny.pipeline(["graphdep_parser"], graphdep_parser={"annotate_updates": True})
    model = model or {"tok2vec": tiny.LISTENER, "rows": 300, "width": 32}
    nlp.add_pipe(NAME, config={"model": model, **settings})
    return tiny.train(nlp, examples(nlp.vocab), steps)


def trees_of(doc):
    return [str(sent._.constituency) for sent in doc.sents]


def assert_covered(doc):
    """Each sentence that has words has a tree over just those, and NLTK reads it."""
    from nltk import Tree

    for sent in doc.sents if len(doc) else ():
        words, tree = [token.i for token in sent if not token.is_space], sent._.constituency
        if words:
            assert [node.span.start for node in tree.walk() if not node.children] == words
            assert tree.span == sent and len(Tree.fromstring(str(tree)).leaves()) == len(words)
        else:
            assert tree is None
