import pytest
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.forests import read_arcs
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.forests import forest_of, holding_trees, relaxed, with_forest
from spacy_graphdep._formats.from_docs import from_doc
from spacy_graphdep._formats.pharaoh import read_alignments
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.writing import encode_sentences
from tests import forests
from tests.formats.samples import read

SAMPLES = [
    "Owls>2:nsubj hunt>0 mice>2:iobj,2:obj at>5 night>2:obl:tmod,3:nmod",
    "Thanks>0,2:obj again>0,1:advmod",
    "No heads here",
    "A>2:det note came>0 today",
]


def test_head_deprel_and_misc_together_make_the_forest():
    text = (
        "1\tOwls\t_\t_\t_\t_\t2\tnsubj\t_\tHeads=3:compound|SpaceAfter=No\n"
        "2\thunt\t_\t_\t_\t_\t_\tacl\t_\tHeads=0,1,3:amod\n"
        "3\tmice\t_\t_\t_\t_\t_\tobj\t_\t_\n\n"
    )
    assert forest_of(read(text)[0]) == [
        {2: ["nsubj"], 3: ["compound"]},
        {0: [], 1: ["acl"], 3: ["amod"]},
        {},
    ]


@st.composite
def forest_sentences(draw):
    n = draw(st.integers(1, 5))
    labels = st.lists(st.sampled_from(["obj", "nmod:poss", "a,b|c=5%"]), unique=True, max_size=2)
    choices = st.dictionaries(st.integers(0, n), labels, max_size=3)
    forest = relaxed(draw(st.lists(choices, min_size=n, max_size=n)))
    return with_forest(Sentence.from_words("abcde"[:n]), forest)


@pytest.mark.parametrize("format", ["conllu", "up", "json", "spacy"])
@given(st.lists(forest_sentences(), min_size=1, max_size=3))
def test_forests_survive_the_format(tmp_path_factory, format, sentences):
    sentences[0].comments = ("# newdoc",)
    path = tmp_path_factory.getbasetemp() / f"forests.{format}"
    path.write_bytes(b"".join(encode_sentences(sentences, format)))
    assert list(map(forests.brief, read_sentences(path))) == list(map(forests.brief, sentences))


def test_forests_survive_spacys_own_docbin_and_joining():
    vocab = Vocab()
    sentences = list(map(forests.sentence, SAMPLES))
    data = DocBin(docs=[to_doc(vocab, sentences[:2]), to_doc(vocab, sentences[2:])]).to_bytes()
    docs = list(DocBin().from_bytes(data).get_docs(Vocab()))
    assert [forests.brief(s) for doc in docs for s in from_doc(doc)] == SAMPLES
    assert list(map(forests.brief, from_doc(Doc.from_docs(docs)))) == SAMPLES


def test_a_partial_tree_joins_a_whole_one():
    vocab, texts = Vocab(), ["Owls>2:nsubj hunt>0", SAMPLES[3], "Owls>2:nsubj hunt>0"]
    doc = Doc.from_docs([to_doc(vocab, [forests.sentence(text)]) for text in texts])
    assert list(map(forests.brief, from_doc(doc))) == texts


def test_merging_drops_only_the_arcs_between_the_merged_words():
    doc = to_doc(Vocab(), [forests.sentence("Go>0,3:x to>1:x,3:case New>1,4 York>1:obl,3:x")])
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:])
    assert [arc[:2] for arc in read_arcs(doc)] == [(0, 0), (0, 2), (1, 0), (1, 2), (2, 0), (2, 0)]


@pytest.mark.parametrize(
    ("listed", "message"),
    [("2,x", "Heads has 'x'"), ("2,", "Heads has ''"), ("2,3", "the head 3"), ("1,2", "head 1")],
)
def test_a_bad_list_is_refused_with_its_line(listed, message):
    with pytest.raises(GraphdepError, match=f":3: .*{message}"):
        read(forests.conllu("Yes>0", f"Owls>{listed} hunt>0"))


def test_forests_without_a_tree_are_relaxed_and_counted(tmp_path, caplog):
    path = tmp_path / "forests.conllu"
    path.write_text(
        forests.conllu(SAMPLES[0], "a>2,3 b>1,3 c>1,2", "a>2:x,2:y b>0 c>4,5 d>3,5 e>3,4")
    )
    kept, rootless, looped = map(forests.brief, holding_trees(read_sentences(path)))
    assert kept == SAMPLES[0]
    assert rootless.count(">") == 2
    assert looped.startswith("a>2:x,2:y b>0") and looped.count(">") == 4
    assert "relaxed 2 forests" in caplog.text and "forests.conllu:7" in caplog.text


def test_pharaoh_links(tmp_path):
    path = tmp_path / "links"
    path.write_bytes(b"\xef\xbb\xbf0-0  1-2\r\n\r\n2?1\t0p3 \r\n")
    found = [(origin.line, links) for origin, links in read_alignments(path)]
    assert found == [(1, [(0, 0), (1, 2)]), (2, []), (3, [(2, 1), (0, 3)])]
    path.write_text("0-0\n1--2\n")
    with pytest.raises(GraphdepError, match="links:2: '1--2' is no link"):
        list(read_alignments(path))
