openapi: 3.1.0
info:
  title: sepp admin API
  version: "1"
  description: >-
    Policies, peers and health of one SEPP. Every GET also answers HEAD. The read-only token may use every GET,
    and POST /v1/explain. Later versions may add members to any reply.
security:
  - token: []

paths:
  /healthz:
    get:
      operationId: getHealth
      summary: The process is alive
      security: []
      responses:
        "200": {$ref: "#/components/responses/Status"}
  /readyz:
    get:
      operationId: getReadiness
      summary: It is listening with its policies loaded, and is not draining
      security: []
      responses:
        "200": {$ref: "#/components/responses/Status"}
        "503": {$ref: "#/components/responses/Problem"}
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
  /openapi.yaml:
    get:
      operationId: getDescriptionPublicly
      summary: This file
      security: []
      responses:
        "200": {$ref: "#/components/responses/Description"}
  /v1/openapi.yaml:
    get:
      operationId: getDescription
      summary: This file
      responses:
        "200": {$ref: "#/components/responses/Description"}
        default: {$ref: "#/components/responses/Problem"}
  /policy.schema.json:
    get:
      operationId: getPolicySchemaPublicly
      summary: The JSON Schema of a policy
      security: []
      responses:
        "200": {$ref: "#/components/responses/Schema"}
  /v1/policy.schema.json:
    get:
      operationId: getPolicySchema
      summary: The JSON Schema of a policy
      responses:
        "200": {$ref: "#/components/responses/Schema"}
        default: {$ref: "#/components/responses/Problem"}
  /:
    get:
      operationId: getConsole
      summary: The console, for a browser
      security: []
      responses:
        "200": {description: Its page, content: {text/html: {schema: {type: string}}}}
  /console/{file}:
    get:
      operationId: getConsoleFile
      summary: A file that the console's page loads. Their names may change with any version
      security: []
      parameters:
        - {name: file, in: path, required: true, schema: {type: string}}
      responses:
        "200": {description: "A script, style sheet or image"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/whoami:
    get:
      operationId: whoAmI
      summary: What the token may do, and which SEPP this is
      responses:
        "200":
          description: The caller and the SEPP
          content:
            application/json:
              schema:
                type: object
                required: [role, author, fqdn, version]
                properties:
                  role: {enum: [admin, reader]}
                  author: {type: string, description: The name that revisions would record}
                  fqdn: {type: string}
                  version: {type: string}
        default: {$ref: "#/components/responses/Problem"}
  /v1/reload:
    post:
      operationId: reload
      summary: Read the configuration, certificates, tokens and policy files again, all or nothing
      responses:
        "200":
          description: The new configuration is in force
          content:
            application/json:
              schema:
                type: object
                required: [status, peers, policies]
                properties:
                  status: {const: reloaded}
                  peers: {type: integer}
                  policies: {type: integer}
        default: {$ref: "#/components/responses/Problem"}
  /v1/store:
    get:
      operationId: getStore
      summary: The state of the store
      responses:
        "200":
          description: The state
          content:
            application/json:
              schema:
                type: object
                required: [type, state, revision, failure]
                properties:
                  type: {enum: [sqlite, postgresql]}
                  state: {enum: [available, unreachable]}
                  revision: {type: integer, description: The newest that this replica has}
                  failure: {type: [string, "null"]}
        default: {$ref: "#/components/responses/Problem"}

  /v1/policies:
    get:
      operationId: listPolicies
      summary: The policies that are in force
      responses:
        "200":
          description: The built-in policy, those from files, and the stored ones
          content:
            application/json:
              schema:
                type: object
                required: [policies]
                properties:
                  policies: {type: array, items: {$ref: "#/components/schemas/PolicySummary"}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/policies/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
    get:
      operationId: getPolicy
      summary: A policy as JSON
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The policy
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Policy"}
        "304": {description: It has not changed}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: putPolicy
      summary: Validate, store and apply a policy
      description: >-
        The reply comes once the policy is durable and in force. 400 names the fault, 409 is for the built-in
        policy and those from files, 412 for a condition that fails, and 503 for a store that can't be written.
      parameters:
        - $ref: "#/components/parameters/IfMatch"
        - $ref: "#/components/parameters/IfNoneMatch"
      requestBody:
        required: true
        description: YAML or JSON, whatever the content type says; or a ProtectionPolicy of TS 29.573.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Policy"}
          application/yaml:
            schema: {$ref: "#/components/schemas/Policy"}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        "201": {$ref: "#/components/responses/Written"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deletePolicy
      summary: Delete a stored policy; its revisions stay
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      responses:
        "204": {description: It is no longer in force}
        default: {$ref: "#/components/responses/Problem"}
  /v1/policies/{id}/text:
    get:
      operationId: getPolicyText
      summary: A policy as it was written, comments included
      parameters:
        - $ref: "#/components/parameters/Id"
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200": {$ref: "#/components/responses/DocumentText"}
        "304": {description: It has not changed}
        default: {$ref: "#/components/responses/Problem"}
  /v1/policies/{id}/revisions:
    get:
      operationId: listRevisions
      summary: The revisions of a stored or deleted policy, newest first
      parameters:
        - $ref: "#/components/parameters/Id"
        - $ref: "#/components/parameters/Before"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {$ref: "#/components/responses/Revisions"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/policies/{id}/revisions/{revision}:
    get:
      operationId: getRevision
      summary: One revision, with its text
      parameters:
        - $ref: "#/components/parameters/Id"
        - $ref: "#/components/parameters/Revision"
      responses:
        "200": {$ref: "#/components/responses/Revision"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/policies/{id}/rollback:
    post:
      operationId: rollBack
      summary: Put an earlier text in force again, as a new revision
      parameters:
        - $ref: "#/components/parameters/Id"
        - $ref: "#/components/parameters/IfMatch"
      requestBody: {$ref: "#/components/requestBodies/Rollback"}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/changes:
    get:
      operationId: listChanges
      summary: Who changed what and when, newest first
      parameters:
        - $ref: "#/components/parameters/Before"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                type: object
                required: [changes]
                properties:
                  changes: {type: array, items: {$ref: "#/components/schemas/Revision"}}
                  next_before: {$ref: "#/components/schemas/NextBefore"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/explain:
    post:
      operationId: explain
      summary: The portions of a sample message that policies protect, and the rule behind each
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Sample"}
      responses:
        "200":
          description: What is not listed has integrity protection
          content:
            application/json:
              schema:
                type: object
                required: [peer, request]
                properties:
                  peer: {type: [string, "null"]}
                  request: {$ref: "#/components/schemas/Explanation"}
                  response: {$ref: "#/components/schemas/Explanation"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/operations:
    get:
      operationId: getOperations
      summary: The allow-list of operations that is in force, as JSON
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The stored list, or else the default
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/AllowList"}
        "304": {description: It has not changed}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: putOperations
      summary: Validate, store and apply a whole allow-list
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/AllowList"}
          application/yaml:
            schema: {$ref: "#/components/schemas/AllowList"}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteOperations
      summary: Go back to the default allow-list
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      responses:
        "204": {description: The default is in force}
        default: {$ref: "#/components/responses/Problem"}
  /v1/operations/text:
    get:
      operationId: getOperationsText
      summary: The allow-list as it was written
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200": {$ref: "#/components/responses/DocumentText"}
        "304": {description: It has not changed}
        default: {$ref: "#/components/responses/Problem"}
  /v1/operations/revisions:
    get:
      operationId: listOperationsRevisions
      summary: The allow-list's revisions, newest first
      parameters:
        - $ref: "#/components/parameters/Before"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200": {$ref: "#/components/responses/Revisions"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/operations/revisions/{revision}:
    get:
      operationId: getOperationsRevision
      summary: One revision, with its text
      parameters:
        - $ref: "#/components/parameters/Revision"
      responses:
        "200": {$ref: "#/components/responses/Revision"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/operations/rollback:
    post:
      operationId: rollBackOperations
      summary: Put an earlier allow-list in force again, as a new revision
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      requestBody: {$ref: "#/components/requestBodies/Rollback"}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        default: {$ref: "#/components/responses/Problem"}

  /v1/nrf:
    get:
      operationId: getNrf
      summary: The registration with the NRF, and the policies learned from NRFs
      responses:
        "200":
          description: This replica's own
          content:
            application/json:
              schema:
                type: object
                required: [configured, registered, instance_id, failure, services]
                properties:
                  configured: {type: boolean}
                  registered: {type: boolean}
                  instance_id: {type: [string, "null"]}
                  failure: {type: [string, "null"], description: Why the last registration or heartbeat failed}
                  services: {type: array, items: {$ref: "#/components/schemas/LearnedService"}}
        default: {$ref: "#/components/responses/Problem"}

  /v1/peers:
    get:
      operationId: listPeers
      summary: The peers and their state
      responses:
        "200":
          description: In the order of the configuration
          content:
            application/json:
              schema:
                type: object
                required: [peers]
                properties:
                  peers: {type: array, items: {$ref: "#/components/schemas/Peer"}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/peers/{name}:
    get:
      operationId: getPeer
      summary: One peer
      parameters:
        - $ref: "#/components/parameters/Name"
      responses:
        "200": {$ref: "#/components/responses/Peer"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/peers/{name}/renew:
    post:
      operationId: renewPeer
      summary: Start renewing the keys, or in TLS mode shaking hands again, with each of the peer's SEPPs
      parameters:
        - $ref: "#/components/parameters/Name"
      responses:
        "202": {$ref: "#/components/responses/Peer"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/peers/{name}/terminate:
    post:
      operationId: terminatePeer
      summary: End the context with each of the peer's SEPPs; a later handshake may make a new one
      parameters:
        - $ref: "#/components/parameters/Name"
      responses:
        "202": {$ref: "#/components/responses/Peer"}
        default: {$ref: "#/components/responses/Problem"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  headers:
    ETag:
      description: For a stored document, its revision in quotes
      schema: {type: string}
  parameters:
    Id: {name: id, in: path, required: true, schema: {type: string}}
    Name: {name: name, in: path, required: true, schema: {type: string}}
    Revision: {name: revision, in: path, required: true, schema: {type: integer, minimum: 1}}
    IfMatch: {name: If-Match, in: header, schema: {type: string}}
    IfNoneMatch: {name: If-None-Match, in: header, schema: {type: string}}
    Before: {name: before, in: query, description: Only revisions with a lower number, schema: {type: integer, minimum: 1}}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
  requestBodies:
    Rollback:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [revision]
            additionalProperties: false
            properties:
              revision: {type: integer, minimum: 1}
  responses:
    DocumentText:
      description: The text, in UTF-8
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
      content:
        text/plain:
          schema: {type: string}
    Revisions:
      description: One page
      content:
        application/json:
          schema:
            type: object
            required: [revisions]
            properties:
              revisions: {type: array, items: {$ref: "#/components/schemas/Revision"}}
              next_before: {$ref: "#/components/schemas/NextBefore"}
    Revision:
      description: The revision
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Revision"}
    Problem:
      description: Any error. 401 without a valid token; 403 for a change with the read-only one
      content:
        application/problem+json:
          schema:
            type: object
            required: [status, detail]
            properties:
              title: {type: string}
              status: {type: integer}
              cause: {type: string}
              detail: {type: string}
    Status:
      description: It is so
      content:
        application/json:
          schema: {type: object, required: [status], properties: {status: {type: string}}}
    Text:
      description: Prometheus's text format
      content:
        text/plain:
          schema: {type: string}
    Description:
      description: OpenAPI
      content:
        application/yaml:
          schema: {type: object}
    Schema:
      description: JSON Schema
      content:
        application/schema+json:
          schema: {type: object}
    Written:
      description: The new revision, which is durable and in force
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Revision"}
    Peer:
      description: The peer as it stands now
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Peer"}
  schemas:
    Policy:
      type: object
      description: /policy.schema.json describes it in full
    AllowList:
      type: object
      required: [operations]
      properties:
        operations: {type: array, items: {type: object}}
    PolicySummary:
      type: object
      required: [id, source, rules, peers, matches]
      properties:
        id: {type: string}
        source: {enum: [builtin, file, store]}
        rules: {type: integer, description: How many it has}
        peers: {type: array, items: {type: string}, description: Empty for all peers}
        matches: {type: integer, description: Messages in which it has selected something since it was loaded}
        file: {type: string}
        revision: {type: integer}
        author: {type: string}
        time: {type: string, format: date-time}
        warning: {type: string, description: "It names a peer that has gone, or shares its id with a file"}
        error: {type: string, description: "It can't be read, and everything is encrypted in its place"}
    Revision:
      type: object
      required: [revision, kind, id, action, author, address, time]
      properties:
        revision: {type: integer, description: Counts the changes to the whole store}
        kind: {type: string, examples: [policy, allow-list]}
        id: {type: string}
        action: {enum: [put, delete, rollback]}
        restores: {type: integer, description: The revision that a rollback went back to}
        author: {type: string, description: The name in the client's certificate; without one "admin"}
        address: {type: string}
        time: {type: string, format: date-time}
        text: {type: string}
    NextBefore:
      type: integer
      description: The value of `before` for the next page; absent on the last
    Headers:
      description: An object, or a list of [name, value] pairs
      type: [object, array]
    Body:
      description: A string is the body's text; any other value is a JSON body
    Sample:
      type: object
      required: [path]
      properties:
        method: {type: string, description: By default GET; with a body POST}
        scheme: {type: string}
        authority: {type: string}
        path: {type: string, description: With the query}
        headers: {$ref: "#/components/schemas/Headers"}
        body: {$ref: "#/components/schemas/Body"}
        body_b64: {type: string, contentEncoding: base64}
        response:
          type: object
          properties:
            status: {type: integer, default: 200}
            headers: {$ref: "#/components/schemas/Headers"}
            body: {$ref: "#/components/schemas/Body"}
            body_b64: {type: string, contentEncoding: base64}
        request_headers: {$ref: "#/components/schemas/Headers"}
        request_body_b64: {type: string, contentEncoding: base64}
        status: {type: integer}
        response_headers: {$ref: "#/components/schemas/Headers"}
        response_body_b64: {type: string, contentEncoding: base64}
        peer: {type: string, description: A name or a PLMN}
        policy: {type: [string, object], description: A draft that applies to this call alone}
        policy_id: {type: string, description: The policy whose place the draft takes}
    Explanation:
      type: object
      required: [portions]
      properties:
        opaque_body: {type: boolean, description: The body is neither JSON nor multipart}
        portions:
          type: array
          items:
            type: object
            required: [field, from, to, text, protection]
            properties:
              field: {enum: [authority, path, query, header, body, part, part-id]}
              name: {type: string, description: Of the header or parameter or part}
              index: {type: integer, description: Of the header or part}
              pointer: {type: string}
              from: {type: integer, description: A byte offset in the field as it is spelled}
              to: {type: integer}
              text: {type: string}
              protection: {enum: [encrypt, modifiable]}
              cause: {type: string}
              policy: {type: string}
              rule: {type: integer, description: Counted from 1}
              line: {type: integer}
              type: {type: string}
              also: {type: array, items: {type: object}, description: Further rules that select it}
    Standing:
      type: object
      required: [state, security, last_failure]
      properties:
        state: {enum: [established, negotiating, waiting, failed]}
        security: {enum: [prins, tls, null]}
        last_failure: {type: [string, "null"]}
    LearnedService:
      type: object
      required: [state, subscribed, valid_for, peer, plmn, service, nf_type, failure, defect, policies]
      properties:
        peer: {type: [string, "null"], description: Whose producers these are; null for our own}
        plmn: {type: [string, "null"]}
        service: {type: [string, "null"], description: Null for the callbacks that NFs of this type send}
        nf_type: {type: string}
        state: {enum: [policy, none, unusable, unknown]}
        valid_for: {type: integer, description: Seconds until a message has the NRF asked again}
        subscribed: {type: boolean}
        failure: {type: [string, "null"], description: Why the last query failed}
        defect: {type: [string, "null"], description: Why the policies are unusable}
        policies:
          type: array
          items:
            type: object
            required: [matches, policy]
            properties:
              matches: {type: integer}
              policy: {type: object}
    Peer:
      allOf:
        - $ref: "#/components/schemas/Standing"
        - type: object
          required: [name, plmns, instances]
          properties:
            name: {type: string}
            plmns: {type: array, items: {type: string}}
            instances: {type: array, items: {$ref: "#/components/schemas/Instance"}}
    Instance:
      allOf:
        - $ref: "#/components/schemas/Standing"
        - type: object
          required: [fqdn]
          properties:
            fqdn: {type: string}
            role: {enum: [initiator, responder]}
            established_at: {type: string, format: date-time}
            context: {type: integer, description: Changes with each new context}
            cipher: {enum: [A128GCM, A256GCM]}
