"""C and C++ source without its comments and layout."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""
    (?P<gap>  //(?:\\\n|[^\n])* | /\*.*?\*/ | \\\n | [^\S\n]+ )
    | R"(?P<mark>\w*)\(.*?\)(?P=mark)"
    | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*'
    | \.?[0-9](?:[eEpP][-+]|[\w.'])* | \w+
    | \+\+ | -- | -> | :: | && | \|\| | << | >> | \#\# | [-+*/%&|^<>=!]= | .
    """,
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    text: str
    line: int


def tokens_of(source: bytes) -> Iterator[Token]:
    line, is_directive = 1, False
    for match in _TOKEN.finditer(source.decode("latin-1").replace("\r\n", "\n")):
        text = match[0]
        if text == "\n":
            if is_directive:
                yield Token(text, line)
            is_directive = False
        elif not match["gap"]:
            is_directive = is_directive or text == "#"
            yield Token(text, line)
        elif is_directive and match.string.startswith("(", match.end()):
            yield Token(" ", line)  # `#define F (x)` is not `#define F(x)`
        line += text.count("\n")


def parameters_asked_for(tokens: list[Token]) -> Iterator[str | None]:
    """Yield the name in each call of `rde_parameter`, or None where it is not written out."""
    texts = [token.text for token in tokens]
    for i in (i for i, text in enumerate(texts) if text == "rde_parameter"):
        match = re.match(r'\( \w+ , "(\w+)" ,', " ".join(texts[i + 1 : i + 6]))
        yield match[1] if match else None
