"""Drives the real `sepp` binary from outside. tests/README.md is the guide."""
from .admin import Admin
from .carrier import IPX
from .envelope import PROCESS, Envelope
from .lab import HOME, VISITED
from .message import Message, problem, request, response
from .network import Network, Site, merge
from .nrf import Nrf, profile
from .peer import HANDSHAKE, HANDSHAKE_ID, TARGET, Peer
from .process import BINARY, ROOT, SHARED, run_sepp
from .server import echo, stall
from .stream import StreamReset
from .tls import Tls
from .waiting import TIMEOUT, wait_until
from .world import has_ipv6

SUPI = "imsi-001010000000001"
NSSAI = f"/nudm-sdm/v2/{SUPI}/nssai"

__all__ = [
    "Admin", "BINARY", "Envelope", "HANDSHAKE", "HANDSHAKE_ID", "HOME", "IPX", "Message", "NSSAI", "Network",
    "Nrf", "PROCESS", "Peer", "ROOT", "SHARED", "SUPI", "Site", "StreamReset", "TARGET", "TIMEOUT", "Tls",
    "VISITED", "echo", "has_ipv6", "merge", "problem", "profile", "request", "response", "run_sepp", "stall",
    "wait_until",
]
