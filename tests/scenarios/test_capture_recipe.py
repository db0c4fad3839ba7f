"""The manual's way from a packet capture to an audit, on a capture that is written here."""
import base64
import gzip
import json
import shutil
import struct
import subprocess
import sys

import h2.config
import h2.connection
import pytest
from harness import ROOT, run_sepp

pytestmark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is absent")

PORTS = (40000, 7777)
SEGMENT = 1400
JSON = ("content-type", "application/json")


class Capture:
    """One HTTP/2 connection, as a pcap of raw IPv4."""

    def __init__(self):
        self.bytes = struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 101)
        self.sent = [1, 1]
        self.ends = [h2.connection.H2Connection(h2.config.H2Configuration(client_side=side)) for side in (True, False)]
        for end in self.ends:
            end.initiate_connection()
        self.flush()

    def flush(self):
        for side in (0, 1):
            data = self.ends[side].data_to_send()
            self.ends[1 - side].receive_data(data)
            for at in range(0, len(data), SEGMENT):
                self.add_packet(side, data[at:at + SEGMENT])

    def add_packet(self, side, payload):
        tcp = struct.pack("!HHIIBBHHH", PORTS[side], PORTS[1 - side], self.sent[side], self.sent[1 - side], 0x50, 0x18,
                          65535, 0, 0) + payload
        packet = struct.pack("!BBHIBBH", 0x45, 0, 20 + len(tcp), 0, 64, 6, 0) + bytes([127, 0, 0, 1]) * 2 + tcp
        self.bytes += struct.pack("<IIII", 0, 0, len(packet), len(packet)) + packet
        self.sent[side] += len(payload)

    def send(self, side, stream, headers, pieces):
        self.ends[side].send_headers(stream, headers, end_stream=not pieces)
        for number, piece in enumerate(pieces, 1):
            self.ends[side].send_data(stream, piece, end_stream=number == len(pieces))
        self.flush()


def test_a_capture_becomes_a_recording_that_shows_its_leak(tmp_path):
    large = json.dumps({"filler": "x" * 20000, "oldKseaf": "0123456789abcdef" * 4}).encode()
    parts = (b"--b\r\ncontent-type: application/json\r\n\r\n{}\r\n"
             b"--b\r\ncontent-type: application/vnd.3gpp.5gnas\r\n\r\n\x2e\x00\xff\r\n--b--\r\n")
    packed = gzip.compress(b'{"dnn":"internet"}')
    messages = [
        ([JSON], [large[:16000], large[16000:]]),
        ([("content-type", "multipart/related; boundary=b")], [parts]),
        ([JSON, ("content-encoding", "gzip")], [packed[:9], packed[9:]]),
        ([JSON, ("x-long", "~" * 20000)], [b"{}", b""]),
        ([], []),
    ]
    capture = Capture()
    for number, (headers, pieces) in enumerate(messages):
        start = [(":method", "POST"), (":scheme", "http"), (":authority", "nf"), (":path", f"/nnew/v1/a?n={number}")]
        capture.send(0, 1 + 2 * number, start + headers, pieces)
    for number, (headers, pieces) in reversed(list(enumerate(messages))):
        capture.send(1, 1 + 2 * number, [(":status", str(200 + number))] + headers, pieces)
    (tmp_path / "sbi.pcap").write_bytes(capture.bytes)

    pdml = subprocess.run(["tshark", "-r", tmp_path / "sbi.pcap", "-d", "tcp.port==7777,http2", "-Y", "http2",
                           "-T", "pdml"], capture_output=True, check=True).stdout
    lines = subprocess.run([sys.executable, ROOT / "docs/examples/pdml_to_jsonl.py"], input=pdml,
                           capture_output=True, check=True).stdout.decode()
    records = sorted(map(json.loads, lines.splitlines()), key=lambda record: record["path"])
    assert [record["status"] for record in records] == [200, 201, 202, 203, 204]
    for side in ("request", "response"):
        bodies = [base64.b64decode(record[f"{side}_body_b64"]) for record in records]
        assert bodies == [large, parts, b'{"dnn":"internet"}', b"{}", b""]
        assert ["x-long", "~" * 20000] in records[3][f"{side}_headers"]

    audit = run_sepp("policy", "audit", "-", input=lines)
    assert audit.returncode == 1 and "request body /oldKseaf" in audit.stdout and "5 exchanges: 2 leaks" in audit.stdout
    assert "is a packet capture" in run_sepp("policy", "audit", tmp_path / "sbi.pcap").stderr
