"""What the scenarios of the admin API, the store and the cluster share."""
from harness import HOME, VISITED, Network, Site, merge

POLICY = "# Why it is hidden.\nrules:\n  - {field: 'header:x-note', protect: encrypt}\n"
SAMPLE = {"path": "/nnew/v1/things", "headers": {"x-note": "some text", "x-other": "more text"}}


def hiding(header, **fields):
    return {"rules": [{"field": f"header:{header}", "protect": "encrypt"}], **fields}


def lone_sepp(world, config=None, name="home"):
    """A SEPP, not yet started, whose peers `visited` and `other` never call."""
    network = Network(world, name, HOME)
    for site in Site(world, "visited", VISITED), Site(world, "other", "214-05"):
        network.add_partner(site, world.port(), initiate=False)
    merge(network.config, config)
    return network.sepp


def listing(sepp):
    return {entry["id"]: entry for entry in sepp.admin.get("/v1/policies").json["policies"]}


def hidden_headers(sepp, **members):
    """Which headers of SAMPLE the policies in force would encrypt."""
    answer = sepp.admin.post("/v1/explain", json={**SAMPLE, **members})
    assert answer.status == 200, answer
    return {portion["name"] for portion in answer.json["request"]["portions"] if portion["field"] == "header"}
