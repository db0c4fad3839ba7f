// Made-up messages to start from.

const JSON_TYPE = "content-type: application/json";

export const SAMPLES = [
  {
    title: "Subscription data",
    request: `GET /nudm-sdm/v2/imsi-001010000000001/am-data
authorization: Bearer c2FtcGxlLXRva2Vu
x-trace: user=alice; hop=3`,
    response: `200
${JSON_TYPE}

{
  "gpsis": ["msisdn-491700000001"],
  "subscribedUeAmbr": {
    "uplink": "1 Gbps",
    "downlink": "2 Gbps"
  },
  "nssai": {"defaultSingleNssais": [{"sst": 1}]}
}`,
  },
  {
    title: "Authentication",
    request: `POST /nausf-auth/v1/ue-authentications
${JSON_TYPE}

{
  "supiOrSuci": "suci-0-001-01-0000-0-0-0000000001",
  "servingNetworkName": "5G:mnc070.mcc999.3gppnetwork.org"
}`,
    response: `201
content-type: application/3gppHal+json

{
  "authType": "5G_AKA",
  "5gAuthData": {
    "rand": "000102030405060708090a0b0c0d0e0f",
    "autn": "101112131415161718191a1b1c1d1e1f",
    "hxresStar": "202122232425262728292a2b2c2d2e2f"
  }
}`,
  },
  {
    title: "Discovery",
    request: `GET /nnrf-disc/v1/nf-instances?target-nf-type=UDM&requester-nf-type=AMF&supi=imsi-001010000000001
host: nrf.5gc.mnc001.mcc001.3gppnetwork.org`,
    response: `200
${JSON_TYPE}

{
  "validityPeriod": 3600,
  "nfInstances": [{"nfType": "UDM", "fqdn": "udm.5gc.mnc001.mcc001.3gppnetwork.org"}]
}`,
  },
  {
    title: "PDU session (multipart)",
    request: `POST /nsmf-pdusession/v1/pdu-sessions
content-type: multipart/related; boundary=next

--next
${JSON_TYPE}

{
  "supi": "imsi-001010000000001",
  "dnn": "internet",
  "ueLocation": {"nrLocation": {"tai": {"tac": "000001"}}},
  "n1SmInfoFromUe": {"contentId": "n1"}
}
--next
content-type: application/vnd.3gpp.5gnas
content-id: n1

stands for NAS bytes
--next--`,
    response: `201
${JSON_TYPE}

{"pduSessionType": "IPV4", "sessionAmbr": {"uplink": "1 Gbps", "downlink": "2 Gbps"}}`,
  },
];

export const NEW_POLICY = `# The sample shows what each rule does.
rules:
  - field: header:x-trace
    regex: user=(\\w+)
    protect: encrypt
  - message: response
    field: body
    pointer: /subscribedUeAmbr/downlink
    protect: modifiable
`;
