"""Processes of the tool that serve many calls, so that libtorch is loaded once.

A worker ends when its input closes, as that does however Python ends.
"""

import atexit
import json
import os
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class Worker:
    def __init__(self, tool: str) -> None:
        self.tool = tool

        # In a session of its own, Ctrl-C at an idle prompt does not reach it.
        self.process = subprocess.Popen(
            [tool, "serve"],
            bufsize=-1,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )

    def ask(self, line: list[str], output: Path, hear: Callable[[dict[str, Any]], None]) -> int:
        """Runs one command line, passes on each message, and gives the exit code."""
        assert self.process.stdin is not None and self.process.stderr is not None
        request = {"arguments": line, "folder": os.getcwd(), "output": str(output)}
        try:
            self.process.stdin.write(json.dumps(request).encode() + b"\n")
            self.process.stdin.flush()
        except BrokenPipeError:
            pass  # It could not start, and its last words say why.
        for raw in self.process.stderr:
            text = raw.decode("utf-8", "replace").strip()
            message = json.loads(text) if text.startswith("{") else {"note": text}
            if "done" in message:
                return int(message["done"])
            hear(message)
        return self.process.wait()

    def end(self) -> None:
        self.process.kill()
        self.process.communicate()


_idle: list[Worker] = []
_lock = threading.Lock()


@contextmanager
def borrowed(tool: str, is_reusable: bool) -> Iterator[Worker]:
    """An idle worker or a new one. An interrupt or an error in the caller's code ends it."""
    with _lock:
        worker = _idle.pop() if _idle else None
    if worker is not None and (worker.tool != tool or worker.process.poll() is not None):
        worker.end()
        worker = None

    worker = worker or Worker(tool)
    try:
        yield worker
    except BaseException:
        is_reusable = False
        raise
    finally:
        if is_reusable:
            _idle.append(worker)
        else:
            worker.end()


@atexit.register
def _end_all() -> None:
    while _idle:
        _idle.pop().end()


# A fork must neither use nor end its parent's workers.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
