"""The OpenAPI file says what the admin API does."""
import re

import jsonschema
import yaml

from admin_support import POLICY
from harness import NSSAI, ROOT

TEXT = (ROOT / "proxy/admin/openapi.yaml").read_text()
DESCRIPTION = yaml.safe_load(TEXT)
OPERATIONS = {(method.upper(), path): operation for path, item in DESCRIPTION["paths"].items()
              for method, operation in item.items() if method != "parameters"}
BODIES = {
    ("PUT", "/v1/policies/{id}"): {"body": POLICY},
    ("PUT", "/v1/operations"): {"json": {"operations": []}},
    ("POST", "/v1/explain"): {"json": {"path": NSSAI, "response": {"body": {"gpsis": ["msisdn-491700001"]}}}},
}


def test_the_route_table_and_the_description_agree():
    source = (ROOT / "proxy/admin/routes.c").read_text()
    table = re.findall(r'\{"(.*?)", EVHTTP_REQ_(\w+), ROLE_(\w+)', source)
    assert {(method, path): role == "NONE" for path, method, role in table} == \
        {key: operation.get("security") == [] for key, operation in OPERATIONS.items()}


def test_every_operation_answers_as_described(lab):
    admin = lab.visited.sepp.admin
    resolver = jsonschema.RefResolver.from_schema(DESCRIPTION)
    for (method, path), operation in OPERATIONS.items():
        written = admin.put("/v1/operations", json={"operations": []}) if "operations" in path \
            else admin.put("/v1/policies/notes", body=POLICY)
        revision = {"revision": written.json["revision"]}
        body = {"json": revision} if path.endswith("rollback") else BODIES.get((method, path), {})
        headers = {"authorization": None} if operation.get("security") == [] else {}
        target = path.format(id="notes", name="home", file="main.js", **revision)
        answer = admin.request(method, target, headers, **body)
        assert answer.status < 300, (method, path, answer)
        described = operation["responses"][str(answer.status)]
        if "$ref" in described:
            described = resolver.resolve(described["$ref"])[1]
        for media_type, content in described.get("content", {}).items():
            assert answer.header("content-type").startswith(media_type)
            if media_type.endswith("json"):
                jsonschema.Draft202012Validator(content["schema"], resolver).validate(answer.json)
    assert admin.get("/openapi.yaml").text == TEXT
