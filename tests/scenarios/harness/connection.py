"""One HTTP/2 connection, in either role. It validates nothing that it sends, and changes no header."""
import contextlib
import queue
import socket
import threading

import h2.config
import h2.connection
import h2.events
import h2.exceptions
import h2.settings
from hyperframe.frame import GoAwayFrame
from OpenSSL import SSL

from .message import Message
from .stream import REFUSED_STREAM, Stream, StreamReset
from .tls import TlsSession
from .waiting import TIMEOUT

WINDOW = 1 << 24
SETTINGS = {"max_concurrent_streams": 4096, "initial_window_size": WINDOW, "max_header_list_size": 1 << 20}


class _Session(h2.connection.H2Connection):
    def _receive_goaway_frame(self, frame):
        # h2 would refuse every later frame, though a graceful GOAWAY lets open streams finish.
        event = h2.events.ConnectionTerminated()
        event.error_code, event.last_stream_id = frame.error_code, frame.last_stream_id
        event.additional_data = frame.additional_data
        return [], [event]


class Connection:
    """`goaways`, `pings`, `resets` and `settings_acknowledged` record what the other end sent.

    `settings` names HTTP/2 settings in lower case. While `grants_window` is false, no WINDOW_UPDATE is sent.
    While the event `reading` is cleared, nothing is taken in.
    """

    def __init__(self, sock, is_client, tls=None, settings=None, on_request=None):
        self.socket, self.is_client, self._on_request = sock, is_client, on_request
        self.tls = tls and TlsSession(tls, is_client)
        self.lock = threading.Condition()
        self.streams, self.blocked = {}, set()
        self.goaways, self.resets, self.pings, self.settings_acknowledged = [], [], 0, 0
        self.error = None
        self.grants_window = True
        self.reading = threading.Event()
        self.reading.set()
        self._has_settings = False
        self._last_accepted = None
        self._outgoing = queue.SimpleQueue()
        self._settings = {**SETTINGS, **(settings or {})}
        self.h2 = _Session(h2.config.H2Configuration(
            is_client, validate_outbound_headers=False, normalize_outbound_headers=False,
            validate_inbound_headers=False, normalize_inbound_headers=False))

    def open(self):
        """Shakes hands and starts the threads. Raises ConnectionError, which names any TLS alert."""
        try:
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.socket.settimeout(TIMEOUT)
            if self.tls:
                self.tls.shake_hands(self.socket)
            self.socket.settimeout(None)
        except (OSError, SSL.Error) as error:
            self.socket.close()
            self.error = ConnectionError(f"TLS handshake: {error}")
            raise self.error from None
        with self.lock:
            self._greet()
            self.h2.increment_flow_control_window(WINDOW)
            self.flush()
        for work in self._read, self._write:
            threading.Thread(target=work, daemon=True).start()
        return self

    def _greet(self):
        values = {h2.settings.SettingCodes[name.upper()]: value for name, value in self._settings.items()}
        self.h2.local_settings = h2.settings.Settings(self.is_client, values)
        self.h2.initiate_connection()
        self.h2.decoder.max_header_list_size = SETTINGS["max_header_list_size"]
        self.h2.max_inbound_frame_size = self.h2.local_settings.max_frame_size
        # Until it has seen smaller limits, the other end may use the protocol's defaults.
        lenient = {h2.settings.SettingCodes[name.upper()]: value for name, value in SETTINGS.items()}
        self.h2.local_settings = h2.settings.Settings(self.is_client, {**values, **lenient})
        self.h2.local_settings.update(values)

    @property
    def closed(self):
        return self.error is not None

    def start(self, message, end=True):
        """Sends a request as soon as the server's stream limit allows, and returns its Stream."""
        with self.lock:
            assert self.lock.wait_for(self._may_start, TIMEOUT), "the server allowed no further stream"
            if self.error:
                raise self.error
            if self.goaways:
                raise StreamReset(REFUSED_STREAM)
            stream = Stream(self, self.h2.get_next_available_stream_id())
            self.streams[stream.id] = stream
            stream.send(message, end)
            return stream

    def _may_start(self):
        return self.error or self.goaways or (
            self._has_settings
            and self.h2.open_outbound_streams < self.h2.remote_settings.max_concurrent_streams)

    def goaway(self, last_stream_id=None, code=0):
        """Streams up to `last_stream_id`, by default all so far, go on. Later ones are ignored."""
        with self.lock:
            highest = self.h2.highest_inbound_stream_id
            self._last_accepted = highest if last_stream_id is None else last_stream_id
            self.send_raw(GoAwayFrame(0, last_stream_id=self._last_accepted, error_code=code).serialize())

    def send_raw(self, data):
        """Puts bytes between the frames, inside TLS if there is any."""
        with self.lock:
            data = self.h2.data_to_send() + data
            if data and not self.error:
                self._outgoing.put(self.tls.encrypt(data) if self.tls else data)

    def flush(self):
        self.send_raw(b"")

    def close(self, error=None):
        """Sends what is queued and closes the socket, with no GOAWAY."""
        with self.lock:
            self.error = self.error or error or ConnectionError("the connection was closed by this end")
            for stream in self.streams.values():
                stream.fail(self.error)
            self.lock.notify_all()
        self._outgoing.put(None)
        self.reading.set()

    def _write(self):
        with contextlib.suppress(OSError):
            for data in iter(self._outgoing.get, None):
                self.socket.sendall(data)
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        self.socket.close()

    def _read(self):
        data = b""
        try:
            while not self.error:
                self._take(data)
                data = self.socket.recv(1 << 18)
                self.reading.wait()
                if not data:
                    raise ConnectionError("closed by the other end")
        except (OSError, SSL.Error, h2.exceptions.ProtocolError) as error:
            self.close(ConnectionError(f"{type(error).__name__}: {error}"))

    def _take(self, data):
        with self.lock:
            for plain in self.tls.decrypt(data) if self.tls else [data]:
                for event in self.h2.receive_data(plain):
                    self._handle(event)
            for stream in list(self.blocked):
                stream.pump()
            self.flush()
            self.lock.notify_all()

    def _handle(self, event):
        if isinstance(event, h2.events.RequestReceived):
            if self._last_accepted is None or event.stream_id <= self._last_accepted:
                self.streams[event.stream_id] = Stream(self, event.stream_id)
        elif isinstance(event, h2.events.RemoteSettingsChanged):
            self._has_settings = True
        elif isinstance(event, h2.events.SettingsAcknowledged):
            self.settings_acknowledged += 1
        elif isinstance(event, h2.events.PingReceived):
            self.pings += 1
        elif isinstance(event, h2.events.ConnectionTerminated):
            self.goaways.append(event)
            for stream in self.streams.values():
                if self.is_client and stream.id > event.last_stream_id:
                    stream.fail(StreamReset(REFUSED_STREAM))
        stream = self.streams.get(getattr(event, "stream_id", None))
        if stream:
            self._handle_on_stream(stream, event)

    def _handle_on_stream(self, stream, event):
        if isinstance(event, (h2.events.RequestReceived, h2.events.ResponseReceived)):
            stream.received = Message.from_wire(event.headers)
            stream.received.stream = stream
        elif isinstance(event, h2.events.DataReceived):
            stream.chunks.append(event.data)
            if self.grants_window:
                self.h2.acknowledge_received_data(event.flow_controlled_length, stream.id)
        elif isinstance(event, h2.events.StreamEnded):
            stream.finish()
            if self._on_request:
                self._on_request(stream.received)
        elif isinstance(event, h2.events.StreamReset):
            self.resets.append(event.error_code)
            stream.fail(StreamReset(event.error_code))
