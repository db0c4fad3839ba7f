"""Waiting for conditions, so that no scenario depends on the machine's speed."""
import time

TIMEOUT = 30


def wait_until(condition, what=None, timeout=TIMEOUT):
    """Returns the first true value of `condition()`, or fails the scenario."""
    deadline = time.monotonic() + timeout
    pause = 0.002
    while True:
        result = condition()
        if result:
            return result
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout} s in vain for {what or condition}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.1)
