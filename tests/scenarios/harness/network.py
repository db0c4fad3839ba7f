"""A mobile network: its names and certificates, and with them a real SEPP, a consumer and a producer."""
from . import message
from .peer import TARGET
from .waiting import TIMEOUT


def merge(target, changes):
    """Applies `changes` to nested dicts. None removes a key."""
    for key, value in (changes or {}).items():
        if value is None:
            target.pop(key, None)
        elif isinstance(value, dict):
            merge(target.setdefault(key, {}), value)
        else:
            target[key] = value
    return target


class Site:
    """Several SEPPs of one network share its `ca`, and differ in `label`."""

    def __init__(self, world, name, plmn, label="sepp", ca=None):
        self.name, self.plmn = name, plmn
        mcc, mnc = plmn.split("-")
        self.domain = f"5gc.mnc{mnc:0>3}.mcc{mcc}.3gppnetwork.org"
        self.fqdn = self.host(label)
        self.ca = ca or world.authority(name + "-ca")
        self.identity = self.ca.issue(self.fqdn)

    def host(self, nf):
        return f"{nf}.{self.domain}"

    def api_root(self, nf="udm"):
        return f"http://{self.host(nf)}"


class Network(Site, message.Verbs):
    """`get`, `post` and the rest send as one of its NFs, by default to the UDM of its first partner.

    Every name in its own domain leads to `producer`. Of a partner's names it knows only the SEPP's.
    """

    def __init__(self, world, name, plmn, **options):
        super().__init__(world, name, plmn, **options)
        self.partners = []
        self.producer = world.server()
        self.sepp = world.sepp(name, {
            "fqdn": self.fqdn,
            "plmns": [plmn],
            "state_dir": "state",
            "workers": 2,
            "sbi": {"listen": f"127.0.0.1:{world.port()}"},
            "n32": {"listen": f"127.0.0.1:{world.port()}", "cert": self.identity.cert,
                    "key": self.identity.key},
            "admin": {"listen": f"127.0.0.1:{world.port()}", "token_file": "admin.token"},
            "hosts": {"*." + self.domain: f"127.0.0.1:{self.producer.port}", self.fqdn: "127.0.0.1"},
            "peers": [],
        })
        self.config = self.sepp.config
        self.consumer = world.client(self.sepp.address("sbi"), authority=self.fqdn)

    @property
    def n32_port(self):
        return self.sepp.address("n32")[1]

    def add_partner(self, site, port, **settings):
        """Adds to `peers` the SEPP of `site`, which listens on `port`."""
        self.partners.append(site)
        self.config["hosts"][site.fqdn] = "127.0.0.1"
        self.config["peers"].append(merge({
            "name": site.name, "fqdn": site.fqdn, "plmns": [site.plmn], "ca": site.ca.cert,
            "n32c": f"https://{site.fqdn}:{port}", "screening": "monitor"}, settings))

    def peer_entry(self, name=None):
        """The entry in `peers` of that name, or the first."""
        return next(entry for entry in self.config["peers"] if name in (None, entry["name"]))

    def send(self, request, target=True, end=True):
        """Returns the Stream. `target` is the value of 3gpp-Sbi-Target-apiRoot, or None to send none."""
        request = request.copy()
        if target and request.header(TARGET) is None:
            request.headers.append((TARGET, self.partners[0].api_root() if target is True else target))
        return self.consumer.send(request, end)

    def start(self, method, path, target=True, end=True, **options):
        return self.send(message.request(method, path, **options), target, end)

    def request(self, method, path, timeout=TIMEOUT, **options):
        return self.start(method, path, **options).response(timeout)
