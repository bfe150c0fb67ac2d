"""What the installed release offers, as lines of text, and what it says of a Doc."""

import inspect
from dataclasses import fields
from importlib import import_module
from importlib.metadata import distribution

import spacy
import typer
from spacy.tokens import Doc, Span, Token

import spacy_graphdep

TEXTS = [
    "The baker gave Mira a loaf. Owls hunt at night.",
    "  A letter came today,\n\nbut Zoë didn’t read it!",
]


def interface():
    spacy.blank("en")  # which imports the factories
    return {*_python(), *_registered(), *_commands(), *_service()}


def _parameters(function):
    return list(inspect.signature(function).parameters)


def _python():
    for name in spacy_graphdep.__all__:
        yield f"python {name}"
        member = getattr(spacy_graphdep, name)
        if inspect.isfunction(member):
            yield from (f"python {name} {at} {p}" for at, p in enumerate(_parameters(member)))
        elif hasattr(member, "__dataclass_fields__"):
            yield from (f"python {name} {at} {f.name}" for at, f in enumerate(fields(member)))
    known = "frames", "frame", "head_prob", "constituency", "triples", "supersense"
    for kind in (Doc, Span, Token):
        yield from (f"extension {kind.__name__} {n}" for n in known if kind.has_extension(n))


def _registered():
    for point in distribution("spacy-graphdep").entry_points:
        yield f"{point.group} {point.name}"
        if point.group == "spacy_factories":
            nlp = spacy.blank("en")
            settings = nlp.get_factory_meta(point.name).default_config
            yield from (f"setting {point.name} {name}" for name in settings)
            if initialize := getattr(nlp.add_pipe(point.name), "initialize", None):
                yield from (f"initialize {point.name} {name}" for name in _parameters(initialize))
        elif point.group != "console_scripts":
            yield from (f"setting {point.name} {name}" for name in _parameters(point.load()))


def _commands():
    app = import_module("spacy_graphdep._cli").app
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            yield from (f"graphdep {name} {o}" for o in parameter.opts + parameter.secondary_opts)
    options = import_module("spacy_graphdep._cli.options")
    for flag, option in (("--from", options.From), ("--to", options.To)):
        formats = option.__metadata__[0].help.partition(".")[0]
        yield from (f"format {flag} {name}" for name in formats.split(", "))


def _service():
    try:
        module = import_module("spacy_graphdep._service.app")
    except ModuleNotFoundError:  # where format 1's release has it
        module = import_module("spacy_graphdep._cli.service.app")
    limits = import_module(f"{module.__package__}.admission").Limits
    app = module.make_app(None, None, limits(*[1] * len(_parameters(limits))))
    yield from (f"route {method} {route.path}" for route in app.routes for method in route.methods)
    yield from (f"field /parse {name}" for name in module.ParseRequest.model_fields)


def described(doc):
    """All that a Doc holds, as JSON would give it back."""
    return {
        "tokens": [[t.text, t.lemma_, t.pos_, t.tag_, str(t.morph), t.head.i, t.dep_] for t in doc],
        "frames": [
            [frame.predicate.i, frame.sense, frame.definition]
            + [[a.role, a.head.i, a.span.start, a.span.end, a.description] for a in frame.arguments]
            for frame in doc._.frames
        ],
        "trees": [str(sentence._.constituency) for sentence in doc.sents],
        "scores": [token._.head_prob for token in doc]
        + [part.score for frame in doc._.frames for part in (frame, *frame.arguments)],
    }
