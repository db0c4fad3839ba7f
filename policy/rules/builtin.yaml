# The policy that is always loaded. It knows a secret by its name wherever that stands, and an identifier by its
# shape, so it covers APIs that it has never heard of. It picks the narrowest value (`tac`, not the `tai` around
# it): whatever is encrypted is encrypted wherever else it appears, and PLMN, DNN and slice must stay readable.
id: builtin
description: Hides identities, authentication material, keys, location, SMS content and access tokens.
rules:
  # Identifiers by their shape (TS 29.571 5.3.2, TS 23.003). Each alternative holds four fixed characters or a
  # run of digits, which spares the regex from running on other values.
  - description: SUPI, SUCI, GPSI, PEI, GUTI and external group id, by their prefix
    field: &text [authority, path, query, "header:*", body, "part:*"]
    regex: "(?i)imsi-\\d+|suci-\\d-[\\w.@-]+|msisdn-\\+?\\d+|imei-\\d+|imeisv-\\d+|(?:5g-)?guti-\\d{5}[0-9a-f]+\
      |(?<![a-z0-9])mac-[0-9a-f]{2}(?:-[0-9a-f]{2}){5}|(?<![a-z0-9])eui-[0-9a-f]{2}(?:-[0-9a-f]{2}){7}"
    protect: encrypt
    type: UEID
  - description: Identifiers with free text after their prefix
    field: *text
    regex: '(?i)(?<![a-z0-9])(?:nai-|gci-|gli-|extid-|extgroupid-|impi-|impu-)[^\s/?#&",;<>]+'
    protect: encrypt
    type: UEID
  - description: IMS identities, and a SUCI in the form of an NAI
    field: *text
    regex: '\bsip:[^\s"<>@]+@[\w.-]+|\btel:\+?\d[\d.-]+|\btype\d\.rid\d+\.schid\d+\.[^\s/?#&"@]+'
    protect: encrypt
    type: UEID
  - description: An IMSI, IMEI or IMEISV with no prefix
    field: [authority, path, query, "header:*", "part:*"]
    regex: &bare (?<!\d)\d{14,16}(?!\d)
    protect: encrypt
    type: UEID
  - description: The same in a body, where it may be a number
    field: body
    pointer: ""
    regex: *bare
    protect: encrypt
    type: UEID
  - description: A subscriber in a path, in whatever form
    field: path
    regex: "^/nudm-(?:sdm|uecm|ueau|ee|mt|rsds)/v\\d+/+(?!shared-data|group-data|multiple-identifiers)([^/]+)\
      |^/nudm-[a-z]+/v\\d+/(\\+?\\d{8,})|/subscription-data/(\\+?\\d{8,})|^/namf-loc/v\\d+/([^/]+)/\
      |^/nausf-(?:sor|upu)protection/v\\d+/([^/]+)|/ue-contexts/(?!enable-group-reachability$)([^/]+)\
      |-sm-infos/([^/]+)|/ues/(\\+?\\d{8,})"
    protect: encrypt
    type: UEID

  # Identifiers by their name
  - description: Subscribers, equipment and groups
    field: &json [body, "query:*", "header:*"]
    pointer: [
      /**/supi, /**/supis, /**/supiList, /**/supiOrSuci, /**/suci, /**/additionalSupis, /**/includeSupiList,
      /**/excludeSupiList, /**/notifyForSupiList, /**/srcSupis, /**/invalidSupi, /**/originatorSUPI,
      /**/recipientSUPI, /**/subscriberIdentifier, /**/imsi, /**/ueId, /**/ueIds, /**/ueIdList, /**/uEIdList,
      /**/ueList, /**/unreachableUeList, /**/authorizationUeId, /**/targetUEID, /**/locatedUEID,
      /**/monitoringUEIdentifier, /**/internalIndividualIdentifier, /**/internalIndividualIdList, /**/gpsi,
      /**/gpsis, /**/gpsiList, /**/additionalGpsis, /**/includeGpsiList, /**/excludeGpsiList, /**/removedGpsi,
      /**/srcGpsis, /**/afIdGpsis, /**/servedGPSI, /**/originatorGPSI, /**/recipientGPSI, /**/extUeIds,
      /**/externalIndividualIdentifier, /**/externalIndividualIdList, /**/msisdn, /**/msisdns, /**/cMsisdn,
      /**/addedMsisdns, /**/cancelMsisdns, /**/excludedMsisdns, /**/externalId, /**/externalIds,
      /**/addedExternalIds, /**/cancelExternalIds, /**/excludedExternalIds, /**/stnSr, /**/impi, /**/impu,
      /**/3gppUavId, /**/appLayerId, /**/appLayerIds, /**/applicationlayerId, /**/relAppLayerId,
      /**/relatedApplicationlayerId, /**/pei, /**/newPei, /**/previousPei, /**/peiList, /**/servedPEI,
      /**/userEquipmentInfo, /**/imei, /**/imeisv, /**/imeiSv, /**/guti, /**/5gGuti, /**/tmsi, /**/5gTmsi, /**/gci,
      /**/gli, /**/globalCableId, /**/globalLineIds, /**/extGroupId, /**/exterGroupId, /**/exterGroupIds,
      /**/externalGroupId, /**/externalGroupIds, /**/externalGroupIdentifier, /**/addExtGroupId,
      /**/srcExterGroupIds, /**/lcsClientGroupId, /**/intGroupId, /**/intGroupIds, /**/interGroupId,
      /**/interGroupIds, /**/interGroupIdList, /**/interGrpIds, /**/internalGroupId, /**/internalGroupIds,
      /**/internalGroupIdsAdd, /**/internalGroupIdentifier, /**/srcIntGroupIds, /**/notifyForGroupList,
      /**/addedUEs, /**/removedUEs, /**/ueConnectedList, /**/ueIdGpsiList, /**/packDelayUeIds, /**/packLossUeIds,
      /**/trafRateUeIds, /**/deviceIdList, /**/groupIdentifier, /**/sLPositioningServerUEID, /**/sLReferenceUEID,
      /**/proseUEToNetworkRelayUEID, /**/proseUEToNetworkIntermediateRelayUEID, /**/proseUEToUERelayUEID, /groupId,
      /groupIds, /subscription/groupId, /request/groupIds
    ]
    protect: encrypt
    type: UEID
  - description: The parties to a call or a short message, in charging data
    match: {path: ^/nchf-}
    field: body
    pointer: [
      /**/callingPartyAddresses, /**/calledPartyAddress, /**/requestedPartyAddress, /**/associatedPartyAddress,
      /**/alternateChargedPartyAddress, /**/fromAddress, /**/originatorOtherAddress, /**/originatorReceivedAddress,
      /**/recipientOtherAddress, /**/recipientReceivedAddress
    ]
    protect: encrypt
    type: UEID
  - description: Names that mean subscribers or their groups only in a UE's context
    field: body
    pointer: [
      /ueContext/**/groupId, /ueContext/**/groupList, /ueContext/**/highLevel, /ueContext/**/mediumLevel,
      /ueContext/**/lowLevel, /registrationCtxtContainer/**/groupId, /registrationCtxtContainer/**/groupList,
      /registrationCtxtContainer/**/highLevel, /registrationCtxtContainer/**/mediumLevel,
      /registrationCtxtContainer/**/lowLevel
    ]
    protect: encrypt
    type: UEID
  - description: Ranges of subscribers, whose bounds are subscribers too
    field: *json
    pointer: [
      /**/supiRanges, /**/supiRangeList, /**/imsiRanges, /**/gpsiRanges, /**/gpsiRangeList, /**/msisdnRanges,
      /**/identityRanges, /**/imsPrivateIdentityRanges, /**/imsPublicIdentityRanges, /**/impiRangeList,
      /**/impuRangeList, /**/externalGroupIdentifiersRanges, /**/internalGroupIdentifiersRanges
    ]
    protect: encrypt
    type: UEID
  - description: A UE's addresses. Further down in a body, `ipv4Addr` and its like are those of NFs and tunnels
    field: *json
    pointer: [
      /**/ueIpv4, /**/ueIpv4s, /**/ueIpv4Addr, /**/ueIpv4Address, /**/ueIpv6, /**/ueIpv6s, /**/ueIpv6Addr,
      /**/ueIpv6Prefix, /**/ueIpv6AddrPrefix, /**/ueIpv6InterfaceId, /**/ueAddr, /**/ueIpAddr, /**/ueIpAddress,
      /**/staticIpAddress, /**/sourceUeIpv4Addr, /**/sourceUeIpv6Prefix, /**/srcUeIpv4Addr, /**/srcUeIpv6Prefix,
      /**/targetUeIpv4Addr, /**/targetUeIpv6Prefix, /**/tgtUeIpv4Addr, /**/tgtUeIpv6Prefix, /**/pduIPv4Address,
      /**/pduIPv6AddresswithPrefix, /**/ipv6AddressPrefix, /**/relIpv4Address, /**/relIpv6AddressPrefix,
      /**/addIpv6AddrPrefixes, /**/addRelIpv6AddrPrefixes, /**/addIpv6Prefixes, /**/multiIpv6Prefixes,
      /**/multiRelIpv6Prefixes, /**/adIpv4Addr, /**/adIpv6Prefix, /**/reIpv4Addr, /**/reIpv6Prefix,
      /**/ipv4FrameRouteList, /**/ipv6FrameRouteList, /**/ueMac, /**/ueMacs, /**/ueMacAddr, /**/relUeMac,
      /**/macAddr, /**/macAddrs, /**/macAddr48, /**/addMacAddrs, /**/addIpv6AddrPrefixList,
      /**/proseUEToUETargetEndUEIPAddress, /**/sourceMacAddr, /**/srcMacAddrEnd, /**/destMacAddr,
      /**/destMacAddrEnd, /ipv4Addr, /ipv4Address, /ipv6Prefix, /context/ipv4Address
    ]
    protect: encrypt
    type: UEID
  - description: Charging ids (TS 29.573 6.1.5.3.5)
    field: *json
    pointer: [
      /**/chargingId, /**/homeProvidedChargingId, /**/smfChargingId, /**/homeProvidedSmfChargingId,
      /**/sMFChargingId, /**/sMFchargingId, /**/sMFHomeProvidedChargingId, /**/3gppChargingId,
      /**/threeGPPChargingId, /**/accNetChaIdValue, /**/afChargId, /**/afChargingIdentifier, /**/afChargingIdString,
      /**/imsChargingIdentifier, /**/initialIMSChargingIdentifier, /**/relatedIMSChargingIdentifier
    ]
    protect: encrypt
    type: UEID
  - description: Parameters and headers that name a UE or a group
    field: [
      "query:supi", "query:supis", "query:supi-list", "query:gpsi", "query:gpsis", "query:gpsi-list", "query:pei",
      "query:imsi", "query:msisdn", "query:ue-id", "query:ims-private-identity", "query:ims-public-identity",
      "query:app-layer-ids", "query:ext-group-id", "query:ext-group-ids", "query:int-group-id",
      "query:int-group-ids", "query:inter-group-ids", "query:internal-Group-Id", "query:internal-Group-Ids",
      "query:internal-group-id", "query:internal-group-ids", "query:internal-group-ids-Add",
      "query:external-group-identity", "query:internal-group-identity", "query:ue-ipv4-address",
      "query:ue-ipv6-prefix", "query:ue-ipv4s", "query:ue-ipv6s", "query:ue-macs", "query:ipv4Addr",
      "query:ipv6Prefix", "query:macAddr48", "query:ipv4-addr", "query:ipv6-prefix", "query:ip-addrs",
      "query:mac-addr", "query:mac-addrs", "header:3gpp-sbi-discovery-supi", "header:3gpp-sbi-discovery-gpsi",
      "header:3gpp-sbi-discovery-imsi", "header:3gpp-sbi-discovery-msisdn",
      "header:3gpp-sbi-discovery-ims-private-identity", "header:3gpp-sbi-discovery-ims-public-identity",
      "header:3gpp-sbi-discovery-external-group-identity", "header:3gpp-sbi-discovery-internal-group-identity",
      "header:3gpp-sbi-discovery-ue-ipv4-address", "header:3gpp-sbi-discovery-ue-ipv6-prefix",
      "header:3gpp-sbi-correlation-info", "query:aiot-device-id", "header:3gpp-sbi-discovery-aiot-device-id",
      "header:3gpp-sbi-discovery-mac-addr"
    ]
    protect: encrypt
    type: UEID

  # Authentication and keys
  - description: Authentication vectors, responses, EAP payloads and MACs
    field: *json
    pointer: [
      /**/rand, /**/autn, /**/auts, /**/xres, /**/xresStar, /**/hxresStar, /**/resStar, /**/sres, /**/sqn,
      /**/eapPayload, /**/eapMessage, /**/eapIdRsp, /**/ttlsInnerMethodContainer, /**/nonce1, /**/nonce2,
      /**/sorMacIausf, /**/sorMacIue, /**/sorXmacIue, /**/upuMacIausf, /**/upuMacIue, /**/upuXmacIue,
      /**/counterSor, /**/countersor, /**/counterUpu, /**/secPacket, /**/securedPacket, /**/secCredential,
      /**/authenticationVector/res, /**/5gAuthData, /**/proSeAuthData, /**/codeWord, /**/codeWordList,
      /**/serviceLevelAaContainer, /**/steeringContainer
    ]
    protect: encrypt
    type: AUTHENTICATION_MATERIAL
  - description: An authentication context's id, which some cores make from the AUTN
    field: [path, "header:*", body]
    regex: /ue-authentications/([^\s/?#"]{12,})
    protect: encrypt
    type: AUTHENTICATION_MATERIAL
  - description: A subscriber's sequence number, and patches to the credentials
    match: {path: /authentication-data/}
    field: body
    pointer: [/*/value, /sequenceNumber]
    protect: encrypt
    type: AUTHENTICATION_MATERIAL
  - description: Keys
    field: *json
    pointer: [
      /**/kseaf, /**/kSeaf, /**/kausf, /**/kAusf, /**/kamf, /**/kasme, /**/kaf, /**/kAkma, /**/kakma, /**/aKId,
      /**/ck, /**/ik, /**/kc, /**/ckPrime, /**/ikPrime, /**/nh, /**/msk, /**/mtk, /**/emsk, /**/knrProSe,
      /**/5gPruk, /**/5gPrukId, /**/sharedKey, /**/encPermanentKey, /**/encOpcKey, /**/encTopcKey,
      /**/permanentKeyValue, /**/opcValue, /**/opValue, /**/protectionParameterId, /**/sessionKey, /**/sessionKeys,
      /**/deviceTempKey, /**/sealedTempKey, /**/keySetId,
      /**/keyVal
    ]
    protect: encrypt
    type: KEY_MATERIAL

  # Location
  - description: Cells, areas, access nodes, positions and addresses
    field: *json
    pointer: [
      /**/tac, /**/tacs, /**/tacList, /**/derivedTac, /**/tacRangeList, /**/nrCellId, /**/nrCellIdList,
      /**/eutraCellId, /**/eutraCellIdList, /**/cellId, /**/cellIds, /**/cellIdList, /**/mappedCellId, /**/lac,
      /**/sac, /**/rac, /**/gNBId, /**/eNbId, /**/ngeNbId, /**/n3IwfId, /**/tngfId, /**/wagfId, /**/hfcNId,
      /**/hfcNIds, /**/bssId, /**/ssId, /**/geographicalInformation, /**/geodeticInformation,
      /**/geographicalCoordinates, /**/geographicArea, /**/geographicAreas, /**/geographicAreaList, /**/geoInfo,
      /**/locationEstimate, /**/localLocationEstimate, /**/pointList, /**/lat, /**/lon, /**/latitude, /**/longitude,
      /**/altitude, /**/velocityEstimate, /**/ueVelocity, /**/civicAddress, /**/civicAddresses,
      /**/civicAddressList, /**/civicLocation, /**/gNBValue, /**/bssIds, /**/ssIds, /**/startLac, /**/endLac,
      /**/startRac, /**/endRac, /**/areaCode, /**/areaCodeB, /**/areaCodeC, /**/mbsrLocationAreas,
      /**/allowedGeographicArea, /**/evtRptExpectedArea, /**/rangingSlEvtRptExpectedArea, /**/geoAreaList,
      /**/geoLoc, /**/localCoords, /**/shapes, /**/relativeVelocity, /**/deviceSpeed, /**/cellularNetworkInformation
    ]
    protect: encrypt
    type: LOCATION
  - description: Names that mean a position only in a UE's context
    field: body
    pointer: [
      /ueContext/**/area, /ueContext/**/point, /registrationCtxtContainer/**/area,
      /registrationCtxtContainer/**/point
    ]
    protect: encrypt
    type: LOCATION
  - description: Cells and tracking areas in JSON that is itself inside text, such as a URI in a body
    field: ["header:*", body]
    regex: '"tac"\s*:\s*"([^"]+)|CellId"\s*:\s*"([^"]+)'
    protect: encrypt
    type: LOCATION
  - description: Parameters that name a cell or a tracking area
    field: ["query:tac", "query:tacs", "query:cell-id", "query:nr-cell-id", "query:eutra-cell-id"]
    protect: encrypt
    type: LOCATION

  # Content
  - description: NAS, NGAP, SMS, LPP and every other binary part that 3GPP defines
    field: part:*
    content_type: application/vnd.3gpp*
    protect: encrypt
    type: OTHER
  - description: Short messages and signalling that travel in JSON
    field: body
    pointer: [
      /**/smsData, /**/smsContent, /**/smsText, /**/nasPdu
    ]
    protect: encrypt
    type: OTHER
  - description: A policy in a message shows what is secret, and may quote it
    field: header:sepp-protection-policy
    protect: encrypt
    type: OTHER

  # Tokens
  - description: Credentials in headers and parameters
    field: [
      "header:authorization", "header:proxy-authorization", "header:cookie", "header:set-cookie",
      "header:3gpp-sbi-access-token", "header:3gpp-sbi-client-credentials",
      "header:3gpp-sbi-source-nf-client-credentials", "query:access_token", "header:sepp-grant-proof"
    ]
    protect: encrypt
    type: AUTHORIZATION_TOKEN
  - description: Tokens and grants in JSON
    field: *json
    pointer: [
      /**/access_token, /**/accessToken, /**/refresh_token, /**/id_token, /**/client_assertion, /**/grant,
      /**/grants, /**/changeKey
    ]
    protect: encrypt
    type: AUTHORIZATION_TOKEN
  - description: A JSON Web Token, wherever it stands
    field: *text
    regex: (?<![\w-])eyJ[\w-]+\.eyJ[\w-]+\.[\w-]*
    protect: encrypt
    type: AUTHORIZATION_TOKEN

  # The rules above cover these already. Only rules for one operation can be told to a peer as a ProtectionPolicy
  # (TS 29.573 6.1.5.2.6).
  - match: &authenticate {method: POST, path: ^/nausf-auth/v1/ue-authentications$}
    message: request
    field: body
    pointer: [/supiOrSuci, /pei]
    protect: encrypt
    type: UEID
  - match: *authenticate
    field: body
    pointer: [/resynchronizationInfo/rand, /resynchronizationInfo/auts, /5gAuthData/rand, /5gAuthData/autn,
              /5gAuthData/hxresStar]
    protect: encrypt
    type: AUTHENTICATION_MATERIAL
  - match: &confirm {method: PUT, path: "^/nausf-auth/v1/ue-authentications/[^/]+/5g-aka-confirmation$"}
    message: request
    field: body
    pointer: /resStar
    protect: encrypt
    type: AUTHENTICATION_MATERIAL
  - {match: *confirm, message: response, field: body, pointer: /supi, protect: encrypt, type: UEID}
  - {match: *confirm, message: response, field: body, pointer: /kseaf, protect: encrypt, type: KEY_MATERIAL}
  - match: &eap {method: POST, path: "^/nausf-auth/v1/ue-authentications/[^/]+/eap-session$"}
    field: body
    pointer: /eapPayload
    protect: encrypt
    type: AUTHENTICATION_MATERIAL
  - {match: *eap, message: response, field: body, pointer: /supi, protect: encrypt, type: UEID}
  - {match: *eap, message: response, field: body, pointer: /kSeaf, protect: encrypt, type: KEY_MATERIAL}
