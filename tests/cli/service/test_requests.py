import asyncio
import json
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import filterfalse
from xml.etree import ElementTree

import psutil
import pytest
import spacy
from spacy.language import Language

from spacy_graphdep._engine import vocabulary
from spacy_graphdep._engine.annotating import BATCH_WORDS, Annotator
from spacy_graphdep._engine.recipe import Recipe
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.catalog import READERS, WRITERS
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._service import admission, parsing
from spacy_graphdep._service.answers import Question
from spacy_graphdep._service.app import make_app
from spacy_graphdep._service.channel import Inbox, packed
from tests.cli.waiting import ended, wait_until
from tests.formats.samples import read

TEXT = "The committee gave Maria a prize last week."


def forms(document):
    return [word["text"] for sentence in document["sentences"] for word in sentence["words"]]


def begin(connection, length):
    """Send a request's head, and none of its body."""
    connection.putrequest("POST", "/parse")
    connection.putheader(*length)
    connection.endheaders()


@contextmanager
def workers_held(server):
    workers = server.workers()
    for worker in workers:
        worker.suspend()
    try:
        yield workers
    finally:
        for worker in filterfalse(ended, workers):
            worker.resume()


def test_listens_on_loopback_only(server):
    listening = [
        c.laddr for c in server.process.net_connections() if c.status == psutil.CONN_LISTEN
    ]
    assert listening == [("127.0.0.1", server.port)]


def test_text_gets_what_the_command_writes(server, graphdep):
    answer = server.parse(text=TEXT)
    assert (answer.status, answer.headers["content-type"]) == (200, "application/json")
    assert answer.json() == json.loads(graphdep("parse --to json --text", TEXT).out)
    (frame,) = answer.json()["sentences"][0]["frames"]
    assert (frame["sense"], frame["arguments"][0]["text"]) == ("give.01", "The committee")


def test_texts_get_a_document_each_with_true_offsets(server):
    texts = [TEXT, "", " \n", "\ufeff We\tloved 東京 😀.\r\n\r\nA\1b\u2028c ", f"{TEXT}\n\n" * 500]
    documents = server.parse(texts=texts).json()
    assert [document["text"] for document in documents] == texts
    for text, document in zip(texts, documents):
        words = [word for sentence in document["sentences"] for word in sentence["words"]]
        assert [text[word["start"] : word["end"]] for word in words] == forms(document)
        assert "".join(forms(document)) == "".join(text.removeprefix("\ufeff").split())
    assert server.parse(texts=[]).json() == []


@pytest.mark.parametrize("format", sorted(WRITERS.keys() & READERS.keys() - {"json"}))
def test_format_reads_back(server, format):
    answer = server.parse(texts=["\ufeffOwls hunt.", "Zoë left."], format=format)
    assert [s.forms for s in read(answer.body, format)] == [
        ("Owls", "hunt", "."),
        ("Zoë", "left", "."),
    ]


def test_formats_that_are_only_written(server):
    answer = server.parse(texts=["Owls <hunt>.\x01", "Zoë left."], format="xml")
    assert answer.headers["content-type"] == "application/xml"
    assert len(ElementTree.fromstring(answer.body).findall("doc")) == 2
    answer = server.parse(text=TEXT, format="table")
    assert answer.headers["content-type"] == "text/plain; charset=utf-8"
    assert b"gave: give.01" in answer.body


def test_triples_and_the_predictors_objects(server):
    answer = server.parse(texts=["", "She sold a van."], format="triples")
    assert answer.headers["content-type"] == "text/tab-separated-values; charset=utf-8"
    row = dict(zip(*(line.split("\t") for line in answer.body.decode().splitlines())))
    assert (row["sentence"], row["document"]) == ("She sold a van.", "1")
    (verb,) = server.parse(text="She sold a van.", format="allennlp").json()["verbs"]
    assert verb["description"] == "[ARG0: She] [V: sold] [ARG1: a van] ."


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_body_as_windows_saves_it(server, encoding):
    answer = server.ask("POST", "/parse", '{"text": "Zoë left"}\r\n'.encode(encoding))
    assert forms(answer.json()) == ["Zoë", "left"]


@pytest.mark.parametrize(
    "body, status, cause",
    [
        (b"", 400, "Invalid JSON"),
        (b'{"text": "a"', 400, "line 1 column 12"),
        (b'{"text": "caf\xe9"}', 400, "not UTF-8, at byte 13"),
        (b'{"text": "\\ud800"}', 400, "Invalid JSON"),
        (b"[" * 5000, 400, "Invalid JSON"),
        (b'{"texts": ["a", "b\\u0000"]}', 422, "'texts.1': character U+0000"),
        (b'["a"]', 422, "should be an object"),
        (b"{}", 422, "one of 'text' and 'texts'"),
        (b'{"text": "a", "texts": ["b"]}', 422, "one of 'text' and 'texts'"),
        (b'{"text": 7}', 422, "'text': Input should be a valid string"),
        (b'{"texts": "a"}', 422, "'texts'"),
        (b'{"texts": ["a", null]}', 422, "'texts.1'"),
        (b'{"texts": [%b""]}' % (b'"",' * 10_000), 422, "at most 10000"),
        (b'{"txet": "a"}', 422, "'txet'"),
        (b'{"text": "a", "format": "pdf"}', 422, "no format 'pdf': choose from conllu"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_malformed_request_gets_its_cause(server, body, status, cause):
    answer = server.ask("POST", "/parse", body)
    assert answer.status == status and cause in answer.json()["detail"]


def test_large_request_is_refused_before_it_is_sent_whole(server):
    with server.connect() as connection:
        begin(connection, ("Content-Length", server.max_bytes + 1))
        assert connection.getresponse().status == 413
    with server.connect() as connection:
        begin(connection, ("Transfer-Encoding", "chunked"))
        connection.send(b"%x\r\n%b\r\n" % (1000, b" " * 1000) * (server.max_bytes // 1000 + 1))
        response = connection.getresponse()
        assert response.status == 413 and b"200,000 bytes" in response.read()
    assert server.ask("POST", "/parse", b'{"text": "Hi"}'.ljust(server.max_bytes)).status == 200


def test_refusal_reaches_a_client_that_sends_all_first(server):
    with server.connect() as connection:
        connection.request("POST", "/parse", b" " * 30_000_000, {"Connection": "close"})
        assert connection.getresponse().status == 413


def test_overload_gets_503_until_requests_end(server):
    with ExitStack() as stack:
        for _ in range(server.max_requests):
            begin(stack.enter_context(server.connect()), ("Content-Length", 10))
        server.wait_for_requests(server.max_requests)
        answer = server.parse(text=TEXT)
        assert (answer.status, answer.headers["retry-after"]) == (503, "1")
    server.wait_for_requests(0)
    assert server.parse(text=TEXT).status == 200


def test_long_requests_block_neither_health_nor_short_ones(server):
    large = ("POST", "/parse", b'{"text": "Hi"}'.ljust(server.max_bytes))
    with ThreadPoolExecutor(5) as clients:
        with workers_held(server):
            answers = [clients.submit(server.ask, *large) for _ in range(4)]
            server.wait_for_requests(4)
            assert server.ask(*large).status == 503
            answers.append(clients.submit(server.parse, text=TEXT))
            server.wait_for_requests(5)
        assert [answer.result().status for answer in answers] == [200] * 5


def test_many_clients_get_their_own_answers(server):
    def words_back(number):
        texts = [f"Owl{number} saw mouse{part}" for part in range(number % 3 + 1)]
        if number % 4:
            return texts, [" ".join(forms(doc)) for doc in server.parse(texts=texts).json()]
        sentences = read(server.parse(texts=texts, format="conllu").body)
        return texts, [" ".join(sentence.forms) for sentence in sentences]

    with ThreadPoolExecutor(16) as clients:
        sent, received = zip(*clients.map(words_back, range(200)))
    assert received == sent


def test_killed_worker_is_replaced(server):
    with ThreadPoolExecutor(1) as client, workers_held(server) as workers:
        answer = client.submit(server.parse, text=TEXT)
        server.wait_for_requests(1)
        for worker in workers:
            worker.kill()
        wait_until(lambda: all(map(ended, workers)))
        assert answer.result().status == 503
    # A worker is replaced at the first request after the server has noticed its end.
    wait_until(
        lambda: server.parse(text=TEXT).status == 200 and len(server.workers()) == len(workers)
    )
    assert not set(server.workers()) & set(workers)


def test_health_and_openapi(server):
    health = server.ask("GET", "/health").json()
    assert health["status"] == "ok" and "graphdep_parser" in health["components"]
    assert server.ask("HEAD", "/openapi.json").status == 200
    operation = server.ask("GET", "/openapi.json").json()["paths"]["/parse"]["post"]
    schema = operation["requestBody"]["content"]["application/json"]["schema"]
    assert schema["properties"].keys() == {"text", "texts", "format"}
    assert operation["responses"].keys() >= {"200", "400", "413", "422", "503"}
    assert server.parse(**schema["examples"][0]).status == 200


@pytest.mark.parametrize("limit", ["NEW_WORDS_A_PERIOD", "WORDS_A_PERIOD"])
def test_worker_forgets_words(monkeypatch, limit):
    monkeypatch.setattr(vocabulary, limit, 20)
    annotator = Recipe("en").load()
    strings, sizes = annotator.nlp.vocab.strings, []
    for number in range(100, 160):
        job = parsing.Job(number, read(f"Owl{number} hunt at night{number}."), True)
        assert parsing.outcomes(annotator, [job])[0][0].forms[0] == f"Owl{number}"
        # A feature, such as Number=Plur, is kept from the first time that it is predicted.
        sizes.append(sum("=" not in string for string in strings))
    assert max(sizes[30:]) <= max(sizes[:30]) and "Owl130" not in strings and "Owl100" in strings


@pytest.mark.parametrize(
    "is_slow, status, cause", [(True, 408, b"arrive"), (False, 422, b"no owls")]
)
def test_slow_body_and_refused_text_get_their_causes(monkeypatch, is_slow, status, cause):
    class Refusing:
        async def annotate(self, *job):
            raise GraphdepError("no owls")

    async def receive():
        await asyncio.sleep(0.05 * is_slow)
        return {"type": "http.request", "body": b'{"text": "Owls"}'}

    async def send(message):
        sent.append(message)

    sent = []
    monkeypatch.setattr(admission, "SECONDS_TO_SEND", 0.01 if is_slow else 60)
    app = make_app(Refusing(), None, admission.Limits(100, 1))
    scope = {"type": "http", "method": "POST", "path": "/parse", "headers": []}
    asyncio.run(app(scope, receive, send))
    assert sent[0]["status"] == status and cause in sent[1]["body"]


def test_worker_answers_as_the_server_would_from_its_sentences():
    annotator = Recipe("en").load()
    for format in ("json", "conllu"):
        question = Question(["\ufeffOwls hunt.\n\nMice hide.", "", TEXT], format, True)
        jobs = [parsing.Job(1, list(question.passages()), True, q) for q in (question, None)]
        (answer,), (sentences,) = (parsing.outcomes(annotator, [job]) for job in jobs)
        assert len(sentences) == 3 and answer == question.answer(sentences)


def test_messages_arrive_whole_however_they_are_cut():
    messages = [(1, b""), "x" * 300, None]
    data = b"".join(map(packed, messages))
    for size in (1, 7, 8, 9, len(data)):
        inbox, starts = Inbox(), range(0, len(data), size)
        assert [each for at in starts for each in inbox.add(data[at : at + size])] == messages


def test_text_that_breaks_the_pipeline_fails_alone():
    @Language.component("refuse_owls")
    def refuse_owls(doc):
        assert "Owls" not in doc.text, "no owls"
        return doc

    nlp = spacy.blank("en")
    nlp.add_pipe("refuse_owls")
    jobs = [parsing.Job(n, read(text), True) for n, text in enumerate(["Hi", "Owls", "Bye"])]
    (first,), error, (last,) = parsing.outcomes(Annotator(nlp), jobs)
    assert (first.forms, last.forms) == (("Hi",), ("Bye",)) and "no owls" in str(error)


def test_batch_takes_the_oldest_job_and_those_that_fit():
    def job(number, words, constituents=True):
        return parsing.Job(number, [Sentence.from_words(["a"] * words)], constituents)

    jobs = [job(0, BATCH_WORDS - 10), job(1, 11), job(2, 1, False), job(3, 10), job(4, 1)]
    assert [[job.number for job in part] for part in parsing.next_batch(jobs)] == [
        [0, 3],
        [1, 2, 4],
    ]


def test_mistakes_at_the_start_get_one_line(graphdep, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on 127.0.0.1:{port}" in graphdep("serve --port", port).refusal()
    setting = "components.graphdep_srl.threshold=high"
    assert "threshold" in graphdep("serve --port 0 --set", setting).refusal()
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert 'pip install "spacy-graphdep[serve]"' in graphdep("serve --port 0").refusal()
