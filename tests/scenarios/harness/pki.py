"""Certificate authorities, certificates and revocation lists, as PEM files."""
import datetime
import ipaddress
import itertools

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

PEM = serialization.Encoding.PEM
_file_numbers = itertools.count()


def _in_days(days):
    return datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(days=days)


def _alternative_name(name):
    if name.startswith("urn:"):
        return x509.UniformResourceIdentifier(name)
    try:
        return x509.IPAddress(ipaddress.ip_address(name))
    except ValueError:
        return x509.DNSName(name)


def _new_key(kind):
    if kind == "rsa":
        return rsa.generate_private_key(65537, 2048)
    return ec.generate_private_key({"ec": ec.SECP256R1(), "p384": ec.SECP384R1()}[kind])


def _certify(name, key, issuer, days, extensions):
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name[:64])])
    builder = x509.CertificateBuilder(
        issuer.certificate.subject if issuer else subject, subject, key.public_key(),
        x509.random_serial_number()).not_valid_before(_in_days(-400)).not_valid_after(_in_days(days))
    for extension in extensions:
        builder = builder.add_extension(extension, critical=isinstance(extension, x509.BasicConstraints))
    return builder.sign(issuer.private_key if issuer else key, hashes.SHA256())


class Identity:
    """A key and its certificate. `cert` (with any intermediates), `key` and `public_key` are paths."""

    def __init__(self, folder, name, private_key, certificate, chain=()):
        self.folder, self.name, self.private_key, self.certificate = folder, name, private_key, certificate
        self.chain = [certificate, *chain]
        self.public_pem = private_key.public_key().public_bytes(
            PEM, serialization.PublicFormat.SubjectPublicKeyInfo).decode()
        self.cert = self._write("crt", b"".join(link.public_bytes(PEM) for link in self.chain))
        self.key = self._write("key", private_key.private_bytes(
            PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
        self.public_key = self._write("pem", self.public_pem.encode())

    def _write(self, suffix, data):
        path = self.folder / f"{self.name.split('.')[0].strip('*')}-{next(_file_numbers)}.{suffix}"
        path.write_bytes(data)
        path.chmod(0o600)
        return str(path)


class Authority(Identity):
    """A root, or with `issuer` an intermediate."""

    def __init__(self, folder, name, issuer=None, days=3650):
        key = _new_key("ec")
        certificate = _certify(name, key, issuer, days, [x509.BasicConstraints(True, None)])
        super().__init__(folder, name, key, certificate, issuer.intermediates if issuer else ())
        self.intermediates = self.chain if issuer else []

    def issue(self, *names, kind="ec", days=365, common_name=None, nf_type=None,
              usages=(ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH)):
        """A client and server certificate. `kind` is ec, p384 or rsa; negative `days` make it expired."""
        key = _new_key(kind)
        extensions = [x509.ExtendedKeyUsage(usages)] if usages else []
        if names:
            extensions.append(x509.SubjectAlternativeName([_alternative_name(name) for name in names]))
        if nf_type:  # RFC 9310: a sequence of IA5 strings
            listed = bytes([0x30, len(nf_type) + 2, 0x16, len(nf_type)]) + nf_type.encode()
            extensions.append(x509.UnrecognizedExtension(x509.ObjectIdentifier("1.3.6.1.5.5.7.1.34"), listed))
        name = common_name or names[0]
        return Identity(self.folder, name, key, _certify(name, key, self, days, extensions),
                        self.intermediates)

    def revoke(self, *identities):
        """The path of a CRL that lists `identities`."""
        builder = x509.CertificateRevocationListBuilder().issuer_name(self.certificate.subject)
        builder = builder.last_update(_in_days(-1)).next_update(_in_days(30))
        for identity in identities:
            entry = x509.RevokedCertificateBuilder().serial_number(identity.certificate.serial_number)
            builder = builder.add_revoked_certificate(entry.revocation_date(_in_days(-1)).build())
        return self._write("crl", builder.sign(self.private_key, hashes.SHA256()).public_bytes(PEM))
