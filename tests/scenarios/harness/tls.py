"""TLS over a socket. pyOpenSSL is used because Python's own ssl module has no exporter."""
import dataclasses

from cryptography import x509
from OpenSSL import SSL

VERSIONS = {"1.1": SSL.TLS1_1_VERSION, "1.2": SSL.TLS1_2_VERSION, "1.3": SSL.TLS1_3_VERSION}


@dataclasses.dataclass
class Tls:
    """One end's settings. With `trust`, a list of authorities, the other end must show a certificate."""
    identity: object = None
    trust: list = ()
    server_name: str = None
    version: str = None
    alpn: tuple = (b"h2",)
    adjust: object = None  # called with the SSL.Context, for anything else

    def context(self):
        context = SSL.Context(SSL.TLS_METHOD)
        if self.identity:
            context.use_certificate_chain_file(self.identity.cert)
            context.use_privatekey_file(self.identity.key)
        for authority in self.trust:
            context.load_verify_locations(authority.cert)
        if self.trust:
            context.set_verify(SSL.VERIFY_PEER | SSL.VERIFY_FAIL_IF_NO_PEER_CERT)
        if self.version:
            context.set_min_proto_version(VERSIONS[self.version])
            context.set_max_proto_version(VERSIONS[self.version])
        context.set_session_id(b"scenario")
        if self.alpn:
            context.set_alpn_protos(list(self.alpn))
            context.set_alpn_select_callback(lambda _, offered: next(
                (name for name in offered if name in self.alpn), SSL.NO_OVERLAPPING_PROTOCOLS))
        if self.adjust:
            self.adjust(context)
        return context


class TlsSession:
    """Works on memory buffers, so that one thread can block in a read while another writes."""

    def __init__(self, settings, is_client):
        self.ssl = SSL.Connection(settings.context())
        if not is_client:
            self.ssl.set_accept_state()
            return
        self.ssl.set_connect_state()
        if settings.server_name:
            self.ssl.set_tlsext_host_name(settings.server_name.encode())

    def shake_hands(self, sock):
        while True:
            try:
                return self.ssl.do_handshake()
            except SSL.WantReadError:
                pass
            finally:
                sock.sendall(self.encrypt(b""))
            data = sock.recv(65536)
            if not data:
                raise ConnectionError("closed during the TLS handshake")
            self.ssl.bio_write(data)

    def encrypt(self, data):
        if data:
            self.ssl.sendall(data)
        return b"".join(self._drain(self.ssl.bio_read))

    def decrypt(self, data):
        """Yields the plaintext, and only then raises any alert that followed it."""
        if data:
            self.ssl.bio_write(data)
        return self._drain(self.ssl.recv)

    @staticmethod
    def _drain(read):
        try:
            while True:
                yield read(65536)
        except SSL.WantReadError:
            return

    def export(self, label, size):
        return self.ssl.export_keying_material(label, size, b"")

    @property
    def version(self):
        return self.ssl.get_protocol_version_name()

    @property
    def peer_names(self):
        certificate = self.ssl.get_peer_certificate()
        if certificate is None:
            return []
        names = certificate.to_cryptography().extensions.get_extension_for_class(x509.SubjectAlternativeName)
        return names.value.get_values_for_type(x509.DNSName)
