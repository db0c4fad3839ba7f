"""A name server on loopback, so that no scenario ever asks the machine's own."""
import ipaddress
import socket
import struct
import threading

ADDRESS_TYPES = {4: 1, 6: 28}
NAME_ERROR = 3


class NameServer:
    """`records` maps a name to a list of addresses; other names do not exist. `queries` lists those asked."""

    def __init__(self):
        self.records, self.queries = {}, []
        self.silent = False
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self.address = self._socket.getsockname()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self):
        self._socket.sendto(b"", self.address)
        self._thread.join()
        self._socket.close()

    def _serve(self):
        while True:
            query, sender = self._socket.recvfrom(4096)
            if not query:
                return
            answer = self._answer(query)
            if not self.silent:
                self._socket.sendto(answer, sender)

    def _answer(self, query):
        labels, at = [], 12
        while query[at]:
            labels.append(query[at + 1:at + 1 + query[at]].decode("latin-1").lower())
            at += 1 + query[at]
        name, kind = ".".join(labels), int.from_bytes(query[at + 1:at + 3], "big")
        self.queries.append(name)
        addresses = [ipaddress.ip_address(text) for text in self.records.get(name, ())]
        answers = [struct.pack("!HHHIH", 0xC00C, kind, 1, 60, len(address.packed)) + address.packed
                   for address in addresses if ADDRESS_TYPES[address.version] == kind]
        flags = 0x8180 | (0 if name in self.records else NAME_ERROR)
        return query[:2] + struct.pack("!5H", flags, 1, len(answers), 0,
                                       0) + query[12:at + 5] + b"".join(answers)
