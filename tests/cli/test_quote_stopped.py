import signal
from importlib import import_module

import pytest


@pytest.mark.parametrize(("words", "code"), [([], 0), (["--accept"], 130)])
def test_a_signal_stops_a_quote_which_shows_its_times_but_books_none(
    words, code, cli, scenarios, tmp_path, monkeypatch
):
    day, plan = tmp_path / "day.yaml", tmp_path / "plan.json"
    day.write_text((scenarios / "small.yaml").read_text())
    cli("solve", day, "-o", plan)
    home = import_module(import_module("cpsched").quote.__module__)

    def signalled(*arguments, real=home.quote, stop, **options):
        answer = real(*arguments, stop=stop, **options)
        signal.raise_signal(signal.SIGINT)
        assert stop.is_set()
        return answer

    monkeypatch.setattr(home, "quote", signalled)
    result = cli("quote", day, plan, "--order", "{id: a, requested: 14:00, outbound: 20}", *words)
    assert (result.exit_code, "14:00" in result.stdout) == (code, code == 0)
    assert "Interrupted" in result.stderr and sorted(tmp_path.iterdir()) == [day, plan]
