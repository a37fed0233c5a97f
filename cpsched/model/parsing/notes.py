"""What reading did that the user may want to know, such as rounding a fraction of a minute."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_NOTES: ContextVar[dict[str, list[str]] | None] = ContextVar("notes", default=None)


def note(text: str, example: str = "") -> None:
    """Notes with the same text are told once, with the first few of their examples."""
    if (notes := _NOTES.get()) is not None:
        notes.setdefault(text, []).append(example)


@contextmanager
def noting(on_note: Callable[[str], None] | None) -> Iterator[None]:
    """Tell `on_note` of the block's notes when it ends, even in an error that they may explain."""
    notes: dict[str, list[str]] = {}
    token = _NOTES.set(notes)
    try:
        yield
    finally:
        _NOTES.reset(token)
        if on_note:
            for text, examples in notes.items():
                on_note(_with_examples(text, [*filter(None, dict.fromkeys(examples))]))


def _with_examples(text: str, examples: list[str]) -> str:
    more = f" and {len(examples) - 3:,} more" if examples[3:] else ""
    return f"{text}: {', '.join(examples[:3])}{more}" if examples else text
