"""One HTTP/2 stream, in either role."""
import threading

import h2.exceptions

from .waiting import TIMEOUT

CANCEL, REFUSED_STREAM, INTERNAL_ERROR = 8, 7, 2


class StreamReset(ConnectionError):
    def __init__(self, code):
        super().__init__(f"the stream was reset with code {code}")
        self.code = code


class Stream:
    """`received` is the other end's message so far. `error` says why it ended early, if it did."""

    def __init__(self, connection, stream_id):
        self.connection, self.id = connection, stream_id
        self.received = None
        self.error = None
        self.complete = False
        self.chunks = []
        self._settled = threading.Event()
        self._unsent = bytearray()
        self._ends = False

    def send(self, message, end=True):
        """Sends the headers and the body. With `end=False` the stream stays open for `send_data`."""
        self._act(self.connection.h2.send_headers, message.to_wire(), end and not message.body)
        if message.body:
            self.send_data(message.body, end)

    def send_data(self, data, end=True):
        with self.connection.lock:
            self._unsent += data
            self._ends = end
            self.pump()

    def send_trailers(self, headers):
        self._act(self.connection.h2.send_headers, headers, True)

    def reset(self, code=CANCEL):
        self._act(self.connection.h2.reset_stream, code)
        self.fail(StreamReset(code))

    def response(self, timeout=TIMEOUT):
        """Waits for the whole answer. Raises ConnectionError, or its kind StreamReset, if none comes."""
        assert self._settled.wait(timeout), f"no answer in {timeout} s"
        if not self.complete:
            raise self.error
        return self.received

    @property
    def done(self):
        return self._settled.is_set()

    def _act(self, action, *arguments):
        with self.connection.lock:
            if self.error is None:
                try:
                    action(self.id, *arguments)
                except h2.exceptions.StreamClosedError:
                    return
                self.connection.flush()

    def pump(self):
        """Sends as much of the body as flow control allows."""
        session = self.connection.h2
        try:
            while self.error is None and (self._unsent or self._ends):
                window = max(session.local_flow_control_window(self.id), 0)
                size = min(len(self._unsent), window, session.max_outbound_frame_size)
                if self._unsent and not size:
                    break
                last = self._ends and size == len(self._unsent)
                session.send_data(self.id, bytes(self._unsent[:size]), last)
                del self._unsent[:size]
                self._ends &= not last
        except h2.exceptions.StreamClosedError:
            self._unsent.clear()
        if self._unsent and self.error is None:
            self.connection.blocked.add(self)
        else:
            self.connection.blocked.discard(self)
        self.connection.flush()

    def finish(self):
        self.received.body = b"".join(self.chunks)
        self.chunks = []
        self.complete = True
        self._settled.set()

    def fail(self, error):
        self.error = self.error or error
        self._settled.set()
