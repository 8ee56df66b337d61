"""Time and peak memory of one call, in a process of its own."""

import importlib
import json
import os
import subprocess
import sys
import time
from typing import Any

from mortgagelab.memory import peak_megabytes


def measure(function: str, *arguments: Any, **options: Any) -> tuple[float, float]:
    """Seconds and peak megabytes of "module:name", whose arguments must be fit for JSON.

    The memory counts the imports, and the time does not.
    """
    call = json.dumps([function, arguments, options])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, "-m", __name__, call],
        capture_output=True,
        text=True,
        env=environment,
        check=False,
    )
    if done.returncode:
        raise RuntimeError(f"{function} failed with status {done.returncode}:\n{done.stderr}")
    seconds, megabytes = json.loads(done.stdout.splitlines()[-1])
    return seconds, megabytes


def _call(function: str, arguments: list[Any], options: dict[str, Any]) -> None:
    module, name = function.split(":")
    call = getattr(importlib.import_module(module), name)
    started = time.perf_counter()
    result = call(*arguments, **options)
    print(json.dumps([time.perf_counter() - started, peak_megabytes()]))
    del result  # freeing it is not timed


if __name__ == "__main__":
    _call(*json.loads(sys.argv[1]))
