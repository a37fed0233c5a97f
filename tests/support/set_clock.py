"""`cpsched`, with a clock that stands at the time in a file: `set_clock.py FILE serve ...`."""

import datetime as dt
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

if __name__ == "__main__":
    from cpsched.service import clock

    file = Path(sys.argv.pop(1))
    clock.time = SimpleNamespace(
        time=lambda: dt.datetime.fromisoformat(file.read_text()).timestamp()
    )
    runpy.run_module("cpsched", run_name="__main__")
