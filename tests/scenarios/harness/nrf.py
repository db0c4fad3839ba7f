"""An NRF (TS 29.510): registration, discovery and subscriptions, at home and across the SEPPs."""
import datetime
import itertools
import json
import urllib.parse

from .message import problem, response
from .peer import TARGET

INSTANCES, SUBSCRIPTIONS = "/nnrf-nfm/v1/nf-instances", "/nnrf-nfm/v1/subscriptions"
DISCOVERY = "/nnrf-disc/v1/nf-instances"


def parameters(request):
    return dict(urllib.parse.parse_qsl(request.path.partition("?")[2]))


def profile(service, policy=None, nf_type=None, instance=1):
    return {"nfInstanceId": f"00000000-0000-4000-8000-{instance:012}", "nfStatus": "REGISTERED",
            "nfType": nf_type or service[1:].partition("-")[0].upper(), "nfServices": [{"serviceName": service}],
            **({} if policy is None else {"customInfo": {"protectionPolicy": policy}})}


class Nrf:
    """Makes itself the `nrf` of `network`, with `settings`. It reaches a partner's NRF through the SEPPs.

    `profiles` lists the producers. `intercept(request)` sees each request first, and may answer it.
    """

    def __init__(self, world, network, tls=None, **settings):
        self.network, self.profiles = network, []
        self.validity, self.heartbeat, self.subscription_seconds = 3600, 60, 3600
        self.instances, self.subscriptions, self.intercept = {}, {}, None
        self.partner_root = None  # where the partner's NRF is, if not at its usual name
        self._numbers = itertools.count(1)
        self.server = world.server(self._serve, tls=tls)
        network.config["hosts"][network.host("nrf")] = f"127.0.0.1:{self.server.port}"
        network.config["nrf"] = {"uri": f"http{'s' if tls else ''}://{network.host('nrf')}", "timeout": "20s",
                                 **settings}

    def requests(self, method, path):
        return [each for each in self.server.requests if each.method == method and each.path.startswith(path)]

    @property
    def queries(self):
        """The parameters of each discovery request."""
        return [parameters(each) for each in self.requests("GET", DISCOVERY)]

    def notify(self, body=None):
        """Tells every subscriber that a profile has changed, and returns their answers."""
        uris = [urllib.parse.urlsplit(each["nfStatusNotificationUri"]) for each in list(self.subscriptions.values())]
        body = body or {"event": "NF_PROFILE_CHANGED", "nfInstanceUri": "http://nrf/1"}
        return [self.network.post(uri.path, json=body, target=None, authority=uri.netloc, scheme=uri.scheme)
                for uri in uris]

    def _serve(self, request):
        answer = self.intercept and self.intercept(request)
        if answer:
            return answer
        name = request.path.rpartition("/")[2]
        if request.path.startswith(DISCOVERY):
            return self._discover(request, parameters(request))
        if request.path.startswith(INSTANCES):
            return self._manage(request, name)
        return self._subscribe(request) if request.method == "POST" else self._amend(request, name)

    def _is_foreign(self, plmn):
        return plmn and "{mcc}-{mnc}".format(**plmn) != self.network.plmn

    def _forward(self, request, path=None):
        root = self.partner_root or self.network.partners[0].api_root("nrf")
        headers = {TARGET: root, "content-type": request.header("content-type")}
        try:
            return self.network.request(request.method, path or request.path, headers=headers, body=request.body)
        except ConnectionError:
            return problem(504, "TARGET_PLMN_NOT_REACHABLE")

    def _discover(self, request, query):
        if self._is_foreign(json.loads(query.get("target-plmn-list", "[null]"))[0]):
            return self._forward(request)
        found = [each for each in self.profiles if each["nfType"] == query["target-nf-type"] and any(
            query.get("service-names") in (None, service["serviceName"]) for service in each["nfServices"])]
        return response(json={"validityPeriod": self.validity, "nfInstances": found})

    def _manage(self, request, name):
        if request.method == "PUT":
            self.instances[name] = request.json
            return response(201, json={**request.json, "heartBeatTimer": self.heartbeat})
        if name not in self.instances:
            return problem(404)
        if request.method == "DELETE":
            del self.instances[name]
        return response(204)

    def _granted(self, subscription):
        zone = datetime.timezone(datetime.timedelta(hours=2))
        end = datetime.datetime.now(zone) + datetime.timedelta(seconds=self.subscription_seconds)
        return {**subscription, "validityTime": end.isoformat()}

    def _subscribe(self, request):
        if self._is_foreign(request.json.get("plmnId")):
            answer = self._forward(request)
            if answer.status == 201:
                answer.json = {**answer.json, "subscriptionId": "abroad-" + answer.json["subscriptionId"]}
            return answer
        name = str(next(self._numbers))
        self.subscriptions[name] = {**request.json, "subscriptionId": name}
        return response(201, json=self._granted(self.subscriptions[name]))

    def _amend(self, request, name):
        if name.startswith("abroad-"):
            return self._forward(request, request.path.replace("abroad-", ""))
        subscription = self.subscriptions.get(name)
        if not subscription:
            return problem(404)
        if request.method == "PATCH":
            return response(json=self._granted(subscription))
        self.subscriptions.pop(name, None)
        return response(204)
