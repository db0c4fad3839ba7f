"""The two stages that scenarios play on: two real SEPPs, or a real one and the scriptable peer."""
from .carrier import Carrier
from .network import Network, Site, merge
from .peer import Peer

VISITED, HOME = "999-70", "001-01"


def _modes(security):
    return [security] if isinstance(security, str) else list(security)


class Lab:
    """`config` is merged into both configurations, and `peer` into both peer entries.

    The visited network initiates. With `carrier=False` the SEPPs talk directly.
    """

    def __init__(self, world, security="prins", carrier=True, config=None, peer=None):
        self.world, modes = world, _modes(security)
        self.visited, self.home = Network(world, "visited", VISITED), Network(world, "home", HOME)
        self.networks = self.visited, self.home
        self.producer = self.home.producer
        self.carrier = Carrier(world) if carrier else None
        for network, other in self.networks, self.networks[::-1]:
            network.add_partner(other, other.n32_port, security=modes, initiate=network is self.visited)
            if carrier:
                self.carrier.connect(network, other, is_tap=modes[0] == "tls")
            merge(network.peer_entry(), peer)
            merge(network.config, config)

    def start(self, established=True):
        self.home.sepp.start()
        self.visited.sepp.start()
        if established:
            self.wait_established()
        return self

    def wait_established(self):
        self.visited.sepp.wait_established("home")
        self.home.sepp.wait_established("visited")

    def put_policy(self, policy_id, *rules, **fields):
        """Loads one policy into both SEPPs."""
        for network in self.networks:
            network.sepp.put_policy(policy_id, *rules, **fields)


class Pairing:
    """The home network with a real `sepp`, and `peer` playing the visited network's SEPP.

    `initiator` is "peer" or "sepp". `config` and `peer` are merged as in Lab.
    """

    def __init__(self, world, security="prins", initiator="peer", config=None, peer=None):
        self.world, self.initiator = world, initiator
        self.home, self.visited = Network(world, "home", HOME), Site(world, "visited", VISITED)
        self.sepp, self.producer = self.home.sepp, self.home.producer
        self.peer = Peer(world, self.visited, self.home, _modes(security))
        self.home.add_partner(self.visited, self.peer.server.port, security=_modes(security),
                              initiate=initiator == "sepp")
        merge(self.home.peer_entry(), peer)
        merge(self.home.config, config)

    def add_peer(self, name, plmn, security="prins", **settings):
        """A further scriptable partner, which will initiate. Call it before `start`."""
        site = Site(self.world, name, plmn)
        peer = Peer(self.world, site, self.home, _modes(security))
        self.home.add_partner(site, peer.server.port,
                              **{"security": _modes(security), "initiate": False, **settings})
        return peer

    def start(self, established=True):
        self.sepp.start()
        if established:
            if self.initiator == "peer":
                self.peer.handshake()
            self.sepp.wait_established("visited")
        return self
