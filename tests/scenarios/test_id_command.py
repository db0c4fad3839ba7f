"""`sepp id`, against 3GPP's test values and an ECIES that shares no code with it."""
import hmac
import json

import pytest
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, x25519
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.kdf.x963kdf import X963KDF

from harness.process import SHARED, run_sepp

SUPI = "imsi-999700123456789"
NULL_SUCI = "suci-0-999-70-12-0-0-0123456789"
PEM = serialization.Encoding.PEM


def output(*arguments):
    result = run_sepp("id", *arguments)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout.removesuffix("\n")


def fields(*arguments):
    lines = (line.partition(":") for line in output("show", *arguments).splitlines())
    return {name: value.strip() for name, _, value in lines}


class HomeKey:
    def __init__(self, profile, folder):
        self.profile = profile
        self.key = (x25519.X25519PrivateKey.generate() if profile == "a"
                    else ec.generate_private_key(ec.SECP256R1()))
        folder.mkdir()
        self.private, self.public = folder / "private.pem", folder / "public.pem"
        form = serialization.PrivateFormat
        self.private.write_bytes(self.key.private_bytes(
            PEM, form.PKCS8 if profile == "a" else form.TraditionalOpenSSL, serialization.NoEncryption()))
        self.public.write_bytes(
            self.key.public_key().public_bytes(PEM, serialization.PublicFormat.SubjectPublicKeyInfo))

    def decrypt(self, ephemeral, ciphertext, mac):
        if self.profile == "a":
            secret = self.key.exchange(x25519.X25519PublicKey.from_public_bytes(ephemeral))
        else:
            point = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), ephemeral)
            secret = self.key.exchange(ec.ECDH(), point)
        keys = X963KDF(hashes.SHA256(), 64, ephemeral).derive(secret)
        assert hmac.digest(keys[32:], ciphertext, "sha256")[:8] == mac
        return Cipher(algorithms.AES(keys[:16]), modes.CTR(keys[16:32])).decryptor().update(ciphertext)


@pytest.fixture(params=["a", "b"])
def home_key(request, tmp_path):
    return HomeKey(request.param, tmp_path / "home")


def test_show_names_each_field():
    assert fields(NULL_SUCI) == {"kind": "SUCI", "type": "IMSI", "mcc": "999", "mnc": "70",
                                 "routing indicator": "12", "scheme": "0 (null)", "msin": "0123456789"}
    assert "guessed" in fields(SUPI)["mnc"]
    assert fields("--mnc-digits", 3, SUPI)["mnc"] == "700"


@pytest.mark.parametrize("form", ["sbi", "nai", "full", "reduced"])
def test_each_form_converts_back(form, home_key):
    for original in SUPI, NULL_SUCI, "nai-a@example.org", output("conceal", "--key", home_key.public, SUPI):
        assert output("convert", output("convert", "--to", form, original)) == original


def test_the_null_scheme_needs_no_key():
    assert output("conceal", "--scheme", "null", "--routing-indicator", 12, SUPI) == NULL_SUCI
    assert output("reveal", NULL_SUCI) == SUPI
    assert output("convert", "--to", "imsi", NULL_SUCI) == "999700123456789"


def test_a_concealed_supi_opens_with_the_home_key_only(home_key, tmp_path):
    suci = output("conceal", "--key", home_key.public, "--key-id", 7, SUPI)
    assert suci.startswith(f"suci-0-999-70-0-{' ab'.index(home_key.profile)}-7-")
    shown = fields(suci)
    pieces = (bytes.fromhex(shown[name]) for name in ("ephemeral key", "ciphertext", "mac"))
    assert home_key.decrypt(*pieces).hex() == "1032547698"
    assert output("reveal", "--key", home_key.private, suci) == SUPI

    altered = suci[:-1] + ("1" if suci[-1] == "0" else "0")
    stranger = HomeKey(home_key.profile, tmp_path / "stranger")
    for key, text in (home_key.private, altered), (stranger.private, suci):
        result = run_sepp("id", "reveal", "--key", key, text)
        assert (result.returncode, result.stdout) == (1, "")
        assert "MAC" in result.stderr


@pytest.mark.skipif(not (SHARED / "vectors.json").exists(), reason="../shared/vectors.json is absent")
@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_the_values_of_ts_33_501_are_revealed(encoding, tmp_path):
    vectors = json.loads((SHARED / "vectors.json").read_text())["suci"]
    assert len(vectors) >= 4
    key = tmp_path / "key.hex"
    for vector in vectors:
        key.write_bytes((vector["hn_privkey"].upper() + "\r\n").encode(encoding))
        home, supi = (("0-274-012", "imsi-274012001002086") if "MSIN" in vector["plaintext_is"]
                      else ("1-3gpp.com", "nai-verylongusername1@3gpp.com"))
        scheme_output = vector["eph_pubkey"] + vector["ciphertext"] + vector["mactag"]
        suci = f"suci-{home}-678-{' AB'.index(vector['profile'])}-27-{scheme_output}"
        assert output("reveal", "--key", key, suci) == supi


@pytest.mark.parametrize("arguments, status, message", [
    (["show", "imsi-12"], 1, "6 to 15 digits"),
    (["show", "9997001234567890"], 1, "6 to 15 digits"),
    (["show", "f0" * 12], 1, "binary"),
    (["convert", "--to", "imsi", "nai-a@example.org"], 1, "no IMSI"),
    (["reveal", "--key", "absent.key", NULL_SUCI], 1, "absent.key"),
    (["conceal", "--key", "-", SUPI], 1, "empty"),
    (["conceal", SUPI], 2, "--scheme null"),
    (["conceal", "--scheme", "a", SUPI], 2, "--key"),
    (["conceal", "--scheme", "null", "--routing-indicator", "12345", SUPI], 2, "1 to 4 digits"),
    (["convert", "--to", "morse", SUPI], 2, "--to"),
])
def test_mistakes_are_explained(arguments, status, message):
    result = run_sepp("id", *arguments)
    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr


def test_a_realm_that_reads_as_other_fields_has_no_sbi_form():
    result = run_sepp("id", "convert", "--to", "sbi", "type1.rid678.schid0.useridname@a.b-0-0-0-1e")
    assert result.returncode == 1 and "realm" in result.stderr
    assert output("convert", "--to", "sbi", "type1.rid678.schid0.useridx@a-b.example").startswith("suci-1-a-b.ex")
