"""Options that are typed as NAME=VALUE."""

from collections.abc import Iterator, Sequence

from cpsched.model.errors import InputError, Problem


def pairs(typed: Sequence[str], option: str, what: str, example: str) -> Iterator[tuple[str, str]]:
    """The two sides of each `NAME=VALUE`. A name may be given once."""
    seen = set()
    for text in typed:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or not value:
            raise InputError(
                Problem(f"{text!r} is not {what}", f"write it as {example}", field=option)
            )
        if name in seen:
            raise InputError(Problem(f"{name} is given twice", "keep one", field=option))
        seen.add(name)
        yield name, value
