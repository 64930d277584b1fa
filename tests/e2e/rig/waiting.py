"""Tests wait for conditions, never for a time."""
import time


def wait_for(condition, seconds=20):
    """Returns the condition's first true result. An OSError from it counts as false."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            result = condition()
            if result:
                return result
        except OSError as error:
            result = error
        assert time.monotonic() < deadline, f"still {result!r} after {seconds} s"
        time.sleep(0.02)
