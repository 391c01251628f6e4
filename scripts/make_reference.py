"""Write docs/api.md from the docstrings of the public names. A test fails if that page is out of date.

python scripts/make_reference.py
"""

import inspect
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import floodroute as fr

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
EVERY_RESULT = "Every result"
SECTIONS = {
    "Loading": ["load_network", "load_flood", "Network", "Flood"],
    "Asking": ["Planner", "k_shortest_paths"],
    "Results": [EVERY_RESULT, "Plan", "Route", "Dispatch", "Evacuation", "Access", "Overlay", "Check"],
    "Keeping track": ["Operation", "JobFolder"],
    "Errors": ["FloodrouteError", "InputError", "ConflictError", "NoRouteError"],
}
# These two classes also serve floodroute's own code, so not all that they have is public.
ONLY_MEMBERS = {"Network": ["from_networkx", "from_edges", "warnings"], "Flood": ["warnings"]}
OPENING = """# API reference

<!-- scripts/make_reference.py writes this page from the docstrings. Change those, and run it. -->

The names on this page are public, and keep working in later releases. Every other module and attribute is internal.
[Python](python.md) introduces them, and `help()` adds their types and an example. An argument that is not described
under its function is among [the shared arguments](#shared-arguments). "Repeatable" means that it takes a list.
"""
_BEFORE_THE_OPTIONS = "Options, as on the command line:"
_ARGUMENT = re.compile(r"(\w+(?:=False)?): (.*)")
Arguments = dict[str, str]  # what each means, by its name


def members_of(owner: type) -> Iterator[tuple[str, Any]]:
    """Yield the public methods and properties that a class itself defines, in their order."""
    written = [name for name in vars(owner) if not name.startswith("_")]
    return ((name, getattr(owner, name)) for name in ONLY_MEMBERS.get(owner.__name__, written))


def call_of(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    return f"`{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}`"


def paragraphs_of(documented: Any) -> Iterator[str | Arguments]:
    """Yield the paragraphs of a docstring, and then its arguments. Its example is left out."""
    arguments: Arguments = {}
    for paragraph in (inspect.getdoc(documented) or "").split("\n\n"):
        if paragraph.startswith(">>>"):
            continue
        prose = []
        for line in re.sub(r"\n +", " ", paragraph).splitlines():
            if match := _ARGUMENT.fullmatch(line):
                arguments[match[1]] = match[2]
            elif line != _BEFORE_THE_OPTIONS:
                prose.append(line)
        yield "\n".join(prose)
    yield arguments


def entry_of(name: str) -> Iterator[str | Arguments]:
    own, members = fr.Plan.__base__ if name == EVERY_RESULT else getattr(fr, name), []
    yield f"### {name}" if name == EVERY_RESULT else f"### `{name}`"
    yield from [] if inspect.isclass(own) else [call_of(name, own)]
    yield from paragraphs_of(own)
    if inspect.isclass(own):
        members = list(members_of(own))
        if name in ("Planner", "Operation", "JobFolder"):  # the others are not made by calling them
            yield from (call_of(name, own), *paragraphs_of(own.__init__))
    if values := [(key, member) for key, member in members if not callable(member)]:
        rows = (f"| `{key}` | {_what_it_holds(member)} |" for key, member in values)
        yield "\n".join(["| Attribute | Holds |", "| --- | --- |", *rows])
    for key, member in members:
        if callable(member):
            title = key if name == EVERY_RESULT else f"{name}.{key}"
            yield from (f"#### `{title}`", call_of(key, member), *paragraphs_of(member))


def shared_among(functions: Iterable[Arguments]) -> Arguments:
    """Find the arguments that several functions describe in the same words. Each name gets its commonest meaning."""
    counts = Counter(argument for arguments in functions for argument in arguments.items())
    shared: Arguments = {}
    for (name, meaning), count in counts.most_common():
        if count > 1:
            shared.setdefault(name, meaning)
    return dict(sorted(shared.items()))


def _as_list(arguments: Arguments) -> str:
    return "\n".join(f"- `{name}`: {meaning}" for name, meaning in arguments.items())


def _what_it_holds(attribute: Any) -> str:
    text = " ".join((inspect.getdoc(attribute) or "").split()).removeprefix("Return ").removeprefix("Tell ")
    return text[:1].upper() + text[1:]


def page() -> str:
    parts: list[str | Arguments] = [OPENING.rstrip()]
    for title, names in SECTIONS.items():
        parts += [f"## {title}", *(part for name in names for part in entry_of(name))]
    shared = shared_among(part for part in parts if isinstance(part, dict))
    texts = []
    for part in parts:
        if isinstance(part, dict):
            texts.append(_as_list({name: meaning for name, meaning in part.items() if shared.get(name) != meaning}))
        else:
            texts.append(part)
    texts += ["## Shared arguments", _as_list(shared)]
    return "\n\n".join(filter(None, texts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
