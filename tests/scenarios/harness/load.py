"""Background load, bounded in count and time, that accounts for every request."""
import itertools
import threading
import time

from .waiting import wait_until


class Load:
    """Calls `send(number)` from several threads. `outcomes` maps each number to its response or exception."""

    def __init__(self, send, threads=4, count=20000, seconds=60, pause=0.002):
        self.outcomes = {}
        self._numbers = itertools.count()
        self._stopping = threading.Event()
        arguments = send, count, time.monotonic() + seconds, pause
        self._threads = [threading.Thread(target=self._run, args=arguments, daemon=True)
                         for _ in range(threads)]
        for thread in self._threads:
            thread.start()

    def _run(self, send, count, deadline, pause):
        while not self._stopping.wait(pause) and time.monotonic() < deadline:
            number = next(self._numbers)
            if number >= count:
                return
            try:
                self.outcomes[number] = send(number)
            except Exception as error:
                self.outcomes[number] = error

    def advance(self, count=20):
        """Waits until `count` more requests have ended."""
        goal = len(self.outcomes) + count
        wait_until(lambda: len(self.outcomes) >= goal, f"{count} more requests")

    def join(self):
        """Waits for the load to reach its bounds."""
        for thread in self._threads:
            thread.join()

    def close(self):
        """Sends no more, and waits for the requests that are under way."""
        self._stopping.set()
        self.join()

    @property
    def failures(self):
        """The outcomes that are not a 2xx response."""
        return {number: outcome for number, outcome in dict(self.outcomes).items()
                if isinstance(outcome, Exception) or outcome.status // 100 != 2}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
