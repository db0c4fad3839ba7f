"""`sepp policy generate`: from OpenAPI files to a policy that a SEPP runs with."""
import json

import pytest
import yaml
from harness import NSSAI, SHARED, openapi, run_sepp

COMMON = """
components:
  parameters:
    Who: {name: who, in: path, schema: {$ref: '#/components/schemas/Supi'}}
  schemas:
    Supi: {type: string}
    Tac: {type: string}
    Badge: {type: string}
    Place: {properties: {code: {$ref: '#/components/schemas/Tac'}, network: {type: string}}}
    Tree:
      properties:
        owner: {$ref: '#/components/schemas/Supi'}
        label: {type: string}
        branches: {type: array, items: {$ref: '../api.yaml#/components/schemas/Branch'}}
"""
API = """
openapi: 3.0.0
servers: [{url: '{apiRoot}/nnew-api/v1'}]
paths:
  /catalogue: {get: {}}
  /depots:
    servers: [{url: '{apiRoot}/nnew-depot/v1'}]
    post: {requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/Place'}}}}}
    put:
      servers: [{url: '{apiRoot}/nnew-store/v1'}]
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/Place'}}}}
  /{who}:
    parameters: [{$ref: 'types/common.yaml#/components/parameters/Who'}]
    post:
      parameters:
        - {name: near, in: query, content: {application/json: {schema: {$ref: '#/components/schemas/Place'}}}}
        - {name: within, in: query, schema: {$ref: '#/components/schemas/Place'}}
        - {name: X-Holder, in: header, schema: {$ref: 'types/common.yaml#/components/schemas/Supi'}}
      requestBody:
        content:
          application/json: {schema: {$ref: '#/components/schemas/Thing'}}
          multipart/related:
            schema:
              properties:
                jsonData: {properties: {inPart: {$ref: '#/components/schemas/Place'}}}
                binaryData: {type: string, format: binary}
      responses:
        '200':
          headers: {X-Zone: {schema: {$ref: 'types/common.yaml#/components/schemas/Tac'}}}
          content: {application/json: {schema: {$ref: 'types/common.yaml#/components/schemas/Tree'}}}
      callbacks:
        moved:
          '{$request.body#/uri}/moved':
            post: {requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/Place'}}}}}
components:
  schemas:
    Place: {$ref: 'types/common.yaml#/components/schemas/Place'}
    Branch: {properties: {tree: {$ref: 'types/common.yaml#/components/schemas/Tree'}}}
    Vehicle: {discriminator: {propertyName: kind, mapping: {boat: Boat}}}
    Boat: {properties: {skipper: {$ref: 'types/common.yaml#/components/schemas/Supi'}}}
    Car:
      allOf:
        - $ref: '#/components/schemas/Vehicle'
        - properties: {driver: {$ref: 'types/common.yaml#/components/schemas/Supi'}}
    Thing:
      allOf:
        - properties:
            a/b: {$ref: 'types/common.yaml#/components/schemas/Supi'}
            badge: {$ref: 'types/common.yaml#/components/schemas/Badge'}
            lost: {$ref: 'absent.yaml#/components/schemas/GpsiRm'}
            unknown: {$ref: 'absent.yaml#/components/schemas/Unknown'}
            backupKseaf: {type: string}
            wantsSupi: {type: boolean}
            vehicle: {$ref: '#/components/schemas/Vehicle'}
            pair: {items: [{type: string}, {$ref: '#/components/schemas/Place'}]}
            others: {unevaluatedProperties: {$ref: '#/components/schemas/Place'}}
            maybe: {dependentSchemas: {code: {$ref: '#/components/schemas/Place'}}}
        - oneOf:
            - properties: {byName: {additionalProperties: {$ref: '#/components/schemas/Place'}}}
            - anyOf: [{properties: {list: {items: {$ref: '#/components/schemas/Place'}}}}]
"""
PLACE = {"code": "hide", "network": "show"}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "openapi" / "types").mkdir(parents=True)
    (tmp_path / "openapi" / "types" / "common.yaml").write_text(COMMON)
    (tmp_path / "openapi" / "api.yaml").write_text(API)
    return tmp_path / "openapi"


def hidden(folder, sample, *options):
    policy = folder.parent / "new.yaml"
    assert run_sepp("policy", "generate", folder, "-o", policy, *options).returncode == 0
    result = json.loads(run_sepp("policy", "explain", "--json", "-p", policy, input=json.dumps(sample)).stdout)
    return [portion["text"].strip('"') for side in ("request", "response")
            for portion in result.get(side, {}).get("portions", [])]


@pytest.mark.parametrize("members", [
    {"path": f"/nnew-api/v1/hide?near={json.dumps(PLACE)}&other=show"},
    {"path": "/nnew-api/v2/hide?code=hide&within[code]=hide&network=show", "headers": {"x-holder": "hide"}},
    {"body": {"a/b": "hide", "badge": "show", "lost": "hide", "unknown": "show", "backupKseaf": "hide",
              "wantsSupi": True, "byName": {"x": PLACE}, "list": [PLACE, PLACE], "owner": "show"}},
    {"response": {"headers": {"x-zone": "hide"}, "body": {
        "owner": "hide", "branches": [{"tree": {"branches": [{"tree": {"owner": "hide", "label": "show"}}]}}]}}},
    {"headers": {"content-type": "multipart/related; boundary=b"},
     "body": f"--b\r\ncontent-type: application/json\r\n\r\n{json.dumps({'inPart': PLACE})}\r\n"
             "--b\r\ncontent-type: application/octet-stream\r\n\r\nhide\r\n--b--\r\n"},
    {"path": "/anywhere/moved", "body": PLACE},
    {"path": "/anywhere/else", "body": {"code": "show", "a/b": "show"}},
    {"path": "/nnew-api/v1/catalogue", "method": "GET"},
    {"body": {"vehicle": {"kind": "show", "skipper": "hide", "driver": "hide"}}},
    {"body": {"pair": ["show", PLACE], "others": {"x": PLACE}, "maybe": PLACE}},
    {"path": "/nnew-depot/v1/depots", "body": PLACE},
    {"path": "/nnew-store/v1/depots", "method": "PUT", "body": PLACE},
], ids=["json_parameter", "next_version", "compositions", "recursion", "multipart", "callback", "other_api", "literal",
        "subtypes", "json_schema", "path_server", "operation_server"])
def test_exactly_the_sensitive_places_are_hidden(folder, members):
    sample = {"method": "POST", "path": "/nnew-api/v1/hide", **members}
    assert hidden(folder, sample) == ["hide"] * json.dumps(sample).count("hide")


def test_the_operator_extends_the_table(folder):
    table = folder.parent / "types.yaml"
    table.write_text("types: {Badge: UEID, NONSENSITIVE: [Supi], Place.network: OTHER}")
    sample = {"path": "/nnew-api/v1/show", "body": {"badge": "b", "a/b": "show", "list": [{"network": "n"}]}}
    assert hidden(folder, sample, "--types", table) == ["b", "n"]
    table.write_text("types:\n  Badge: SECRET\n")
    result = run_sepp("policy", "generate", folder, "--types", table)
    assert result.returncode == 1 and "types.yaml:2:" in result.stderr and "UEID" in result.stderr
    assert "Supi" in yaml.safe_load(run_sepp("policy", "generate", "--show-types").stdout)["types"]["UEID"]


def test_a_missing_file_is_one_warning(folder):
    result = run_sepp("policy", "generate", folder, "--id", "new")
    assert result.returncode == 0 and yaml.safe_load(result.stdout)["id"] == "new"
    assert result.stderr.count("warning") == 1 and "missing file absent.yaml" in result.stderr


def test_a_broken_file_or_no_api_at_all_writes_nothing(folder):
    output = folder.parent / "new.yaml"
    assert "no OpenAPI file" in run_sepp("policy", "generate", folder / "types", "-o", output).stderr
    (folder / "types" / "common.yaml").write_text("a: [\n")
    result = run_sepp("policy", "generate", folder, "-o", output)
    assert result.returncode == 1 and "common.yaml:2:" in result.stderr and not output.exists()


def test_a_running_sepp_takes_the_policy(lab, folder):
    def is_readable():
        lab.carrier.forget()
        assert lab.visited.post("/nnew-api/v1/alice", json={"list": [{"code": "zone-7"}]}).status == 200
        return [text in lab.carrier.readable_text() for text in ("alice", "zone-7")]

    lab.producer.answer(200)
    assert is_readable() == [True, True]
    text = run_sepp("policy", "generate", folder).stdout
    assert lab.visited.sepp.admin.put("/v1/policies/new", body=text.encode()).status == 201
    assert is_readable() == [False, False]


@openapi.required
def test_all_of_3gpps_files_give_a_policy_that_loads_both_ways(make_lab, tmp_path):
    policy = tmp_path / "all.yaml"
    assert run_sepp("policy", "generate", SHARED / "openapi", "-o", policy, timeout=300).returncode == 0
    lab = make_lab(start=False)
    lab.visited.config["policies"] = [str(policy)]
    lab.start()
    lab.producer.answer(200)
    body = {"members": ["alice"], "dnn": "internet"}
    assert lab.visited.put("/nudm-pp/v1/5g-vn-groups/friends", json=body).status == 200
    assert lab.producer.last.json == body
    assert [text in lab.carrier.readable_text() for text in ("alice", "friends", "internet")] == [False, False, True]
    assert lab.home.sepp.admin.put("/v1/policies/all", body=policy.read_bytes()).status == 201
    assert lab.visited.get(NSSAI).status == 200
