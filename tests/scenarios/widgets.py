"""An API that the product has never heard of, and what the carrier can read of it."""
import itertools

from harness import Nrf, profile, response

SERVICE = "nwidget-orders"
PATH = f"/{SERVICE}/v1/orders"
RULES = [{"message": "request", "field": "body", "pointer": "/buyer", "protect": "encrypt"},
         {"message": "response", "field": "body", "pointer": "/receipt", "protect": "encrypt"}]
POLICY = {"match": {"path": f"^/{SERVICE}/", "method": "POST"}, "rules": RULES}
WIDGETS = profile(SERVICE, POLICY)
ALL, HIDDEN, NOTHING = {"buyer", "colour", "receipt", "shelf"}, {"colour", "shelf"}, set()
_numbers = itertools.count()


def serve(request):
    number = request.json["colour"].split("-")[1]
    return response(json={"receipt": f"receipt-{number}-x", "shelf": f"shelf-{number}-x"})


def order(network, number, path=PATH, **options):
    return network.post(path, json={"buyer": f"buyer-{number}-x", "colour": f"colour-{number}-x"}, **options)


def readable(lab, sender=None, **options):
    """Sends one order, and returns the names of those of its values that the carrier could read."""
    number = f"n{next(_numbers)}"
    reply = order(sender or lab.visited, number, **options)
    assert reply.status == 200 and reply.json["receipt"] == f"receipt-{number}-x", reply
    text = lab.carrier.readable_text()
    return {name for name in ALL if f"{name}-{number}-x" in text}


def widget_lab(make_lab, nrfs=("visited", "home"), profiles=(), security="prins", start=True, **settings):
    """A lab whose networks named in `nrfs` have an `nrf`, with these `settings`. The producers are at home."""
    lab = make_lab(security, start=False)
    for network in lab.networks:
        network.producer.handler = serve
        network.nrf = Nrf(lab.world, network, **settings)
        if network.name not in nrfs:
            del network.config["nrf"]
    lab.home.nrf.profiles = list(profiles)
    return lab.start() if start else lab


def learned(network, service=SERVICE):
    services = network.sepp.admin.get("/v1/nrf").json["services"]
    return next((each for each in services if each["service"] == service), None)
