# What a roamer's attachment sends from 999-70 to 001-01. The compiler learns from it which branches are usual.
# Each line end in a body becomes a space.
- nf: nrf
  method: GET
  path: /nnrf-disc/v1/nf-instances?target-nf-type=AUSF&requester-nf-type=AMF&routing-indicator=0&target-plmn-list=%5B%7B%22mcc%22%3A%22001%22%2C%22mnc%22%3A%2201%22%7D%5D
  response: >-
    {"validityPeriod":3600,"nfInstances":[{"nfInstanceId":"5a1d0c7e-2f43-4b8a-9c11-7e6f0d3b2a94","nfType":"AUSF",
    "nfStatus":"REGISTERED","plmnList":[{"mcc":"001","mnc":"01"}],"fqdn":"ausf.5gc.mnc001.mcc001.3gppnetwork.org",
    "allowedNfTypes":["AMF","SCP"],"priority":10,"capacity":100,"load":3,"nfServices":[{"serviceInstanceId":"auth",
    "serviceName":"nausf-auth","versions":[{"apiVersionInUri":"v1","apiFullVersion":"1.2.0"}],"scheme":"https",
    "nfServiceStatus":"REGISTERED","ipEndPoints":[{"ipv4Address":"192.0.2.11","port":443}]}]}]}

- nf: ausf
  method: POST
  path: /nausf-auth/v1/ue-authentications
  request: '{"supiOrSuci":"suci-0-001-01-0-0-0-0000012345","servingNetworkName":"5G:mnc070.mcc999.3gppnetwork.org"}'
  response: >-
    {"authType":"5G_AKA","5gAuthData":{"rand":"9f2c41d7e08b356a1c4d7e90b2a3f568","autn":"3b7e5a10c94f8000d2e61f7a08b3c495",
    "hxresStar":"e41a7c0952bd38f6a9c0174e5d2b83f1"},"_links":{"5g-aka":{"href":
    "https://ausf.5gc.mnc001.mcc001.3gppnetwork.org/nausf-auth/v1/ue-authentications/81/5g-aka-confirmation"}}}

- nf: ausf
  method: PUT
  path: /nausf-auth/v1/ue-authentications/81/5g-aka-confirmation
  request: '{"resStar":"70c5e2a91b4d6f38a2e7c1904b5d8f63"}'
  response: >-
    {"authResult":"AUTHENTICATION_SUCCESS","supi":"imsi-001010000012345",
    "kseaf":"1d8f3a6c5e7b9024d1c3a5e7f9b0d2c48a6e4c2b0f1d3957b7a5c3e1908f6d42"}

- nf: udm
  method: PUT
  path: /nudm-uecm/v1/imsi-001010000012345/registrations/amf-3gpp-access
  token: true
  request: &registration >-
    {"amfInstanceId":"c2e94b70-81a5-4d3f-b6e2-0a7d5c19f348","pei":"imeisv-4901542032375101","ratType":"NR",
    "deregCallbackUri":"https://amf.5gc.mnc070.mcc999.3gppnetwork.org/namf-callback/v1/imsi-001010000012345/dereg",
    "guami":{"plmnId":{"mcc":"999","mnc":"70"},"amfId":"020040"},"initialRegistrationInd":true,
    "imsVoPs":"HOMOGENEOUS_SUPPORT","registrationTime":"2026-05-02T17:40:12Z"}
  response: *registration

- nf: udm
  method: GET
  path: /nudm-sdm/v2/imsi-001010000012345/am-data?supported-features=1
  response: >-
    {"gpsis":["msisdn-447700900123"],"subscribedUeAmbr":{"uplink":"500 Mbps","downlink":"1 Gbps"},"nssai":{
    "defaultSingleNssais":[{"sst":1},{"sst":2,"sd":"00a001"}],"singleNssais":[{"sst":3,"sd":"00b002"}]},
    "ratRestrictions":["WLAN"],"rfspIndex":4,"subsRegTimer":3240,"micoAllowed":false,"mpsPriority":false}

- nf: udm
  method: GET
  path: /nudm-sdm/v2/imsi-001010000012345/sm-data?dnn=ims
  response: >-
    [{"singleNssai":{"sst":1},"dnnConfigurations":{"ims":{"pduSessionTypes":{"defaultSessionType":"IPV4V6",
    "allowedSessionTypes":["IPV4","IPV6"]},"sscModes":{"defaultSscMode":"SSC_MODE_1"},"5gQosProfile":{"5qi":5,
    "arp":{"priorityLevel":2,"preemptCap":"MAY_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}},"sessionAmbr":{
    "uplink":"4 Mbps","downlink":"4 Mbps"},"iwkEpsInd":true,"3gppChargingCharacteristics":"0800"}}}]

- nf: smf
  method: POST
  path: /nsmf-pdusession/v1/pdu-sessions
  request: >-
    {"supi":"imsi-001010000012345","pei":"imeisv-4901542032375101","gpsi":"msisdn-447700900123","pduSessionId":2,
    "dnn":"ims","sNssai":{"sst":1},"vsmfId":"7b3f9e14-60cd-42a8-8f57-e1b4a2d90c36","requestType":"INITIAL_REQUEST",
    "servingNetwork":{"mcc":"999","mnc":"70"},"anType":"3GPP_ACCESS","ratType":"NR","ueTimeZone":"+01:00",
    "vsmfPduSessionUri":"https://smf.5gc.mnc070.mcc999.3gppnetwork.org/nsmf-callback/v1/sessions/4418",
    "vcnTunnelInfo":{"ipv4Addr":"198.51.100.7","gtpTeid":"00004c1e"},"ueLocation":{"nrLocation":{"tai":{"plmnId":{
    "mcc":"999","mnc":"70"},"tac":"000b17"},"ncgi":{"plmnId":{"mcc":"999","mnc":"70"},"nrCellId":"00c3e5012"}}},
    "guami":{"plmnId":{"mcc":"999","mnc":"70"},"amfId":"020040"},"epsBearerId":[5],"selMode":"VERIFIED"}
  response: >-
    {"pduSessionType":"IPV4","sscMode":"1","hcnTunnelInfo":{"ipv4Addr":"192.0.2.80","gtpTeid":"0000a7d2"},
    "sessionAmbr":{"uplink":"4 Mbps","downlink":"4 Mbps"},"qosFlowsSetupList":[{"qfi":1,"qosRules":"AQAGMTEBAf8B",
    "qosFlowProfile":{"5qi":5,"arp":{"priorityLevel":2,"preemptCap":"MAY_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}}}],
    "hSmfInstanceId":"e8a06d52-9c17-4f3b-a4d8-36b1c7f0e925","ueIpv4Address":"10.45.0.9","alwaysOnGranted":false}
