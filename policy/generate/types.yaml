# What is sensitive, and of which class (the IeType of TS 29.573). `sepp policy generate` and `audit` read this.
# A file of the same form, given with --types, adds to it, and takes an entry back by calling it NONSENSITIVE.
version: 1

# Schemas by their name in an OpenAPI file, or one member as Schema.member. An entry also stands for the nullable
# form, whose name ends in Rm. List the narrowest (Tac, not Tai), so that PLMN ids and the like stay readable.
types:
  UEID: [
    Supi, SupiOrSuci, Suci, Gpsi, Pei, VarUeId, Imsi, Msisdn, CMsisdn, StnSr, Impi, Impu, ExternalId, SubscriberId,
    Gci, Gli, GroupId, ExtGroupId, ExternalGroupId, VarUeGroupId, ApplicationlayerId, AiotDevPermId, MacAddr48,
    SupiRange, ImsiRange, IdentityRange, InternalGroupIdRange, ChargingId, SmfChargingId, ApplicationChargingId,
    SmPolicyContextData.ipv4Address, SmPolicyUpdateContextData.ipv4Address, PcfBinding.ipv4Addr,
    PcfBinding.ipv6Prefix, PcfBindingPatch.ipv4Addr, PcfBindingPatch.ipv6Prefix, OriginatorInfo.originatorOtherAddress,
    OriginatorInfo.originatorReceivedAddress, RecipientInfo.recipientOtherAddress,
    RecipientInfo.recipientReceivedAddress
  ]
  AUTHENTICATION_MATERIAL: [
    Rand, Autn, Auts, Xres, XresStar, HxresStar, ResStar, EapPayload, EapMessage, Nonce1, Nonce2, SorMac, UpuMac,
    CounterSor, CounterUpu, SecuredPacket, CodeWord, ServiceLevelAaContainer
  ]
  KEY_MATERIAL: [
    Kseaf, Kausf, Kasme, CkPrime, IkPrime, ConfidentialityKey, IntegrityKey, KnrProSe, Msk, 5GPruk, 5GPrukId, AKId,
    KeyAmf.keyVal
  ]
  LOCATION: [
    Tac, TacRange, NrCellId, EutraCellId, PhysCellId, GNbId.gNBValue, ENbId, NgeNbId, N3IwfId, TngfId, WAgfId, HfcNId,
    AreaCode, GeographicArea, GeographicalCoordinates, LocalArea, RelativeCartesianLocation, CivicAddress,
    VelocityEstimate
  ]
  NONSENSITIVE: [UdsfInfo.storageIdRanges]

# Members, parameters and headers by name, for what has no type of its own and for APIs with no description. A name
# also stands for its plural, its List, any spelling of its words (nr-cell-id, NR_CELL_ID), and every name that ends
# in these words (targetSupi, x-imsi). The longest entry decides.
names:
  UEID: [
    supi, suci, gpsi, pei, imsi, imei, imeisv, msisdn, msin, iccid, guti, tmsi, impi, impu, ueId, ueIdentity,
    ueIdentifier, ueContextId, subscriberId, subscriberIdentity, subscriberIdentifier, phoneNumber, mobileNumber,
    externalId, extGroupId, exterGroupId, externalGroupId, intGroupId, interGroupId, internalGroupId, uavId, appLayerId,
    ueIp, ueIpv4, ueIpv6, ueAddr, ueIpAddr, ueIpAddress, ueIpv4Addr, ueIpv4Address, ueIpv6Addr, ueIpv6Address,
    ueIpv6Prefix, ueIpv6AddrPrefix, ueIpv6InterfaceId, staticIpAddress, pduIpv4Address, pduIpv6AddresswithPrefix,
    ipv6AddressPrefix, ipv6AddrPrefix, relIpv4Address, frameRoute, ueMac, ueMacAddr, chargingId, chargingIdentifier,
    adIpv4Addr, adIpv6Prefix, reIpv4Addr, reIpv6Prefix, partyAddress, fromAddress, privateIdentity, publicIdentity
  ]
  AUTHENTICATION_MATERIAL: [
    rand, autn, auts, xres, xresStar, hxresStar, resStar, sres, sqn, eapPayload, eapMessage, password, passphrase,
    secret
  ]
  KEY_MATERIAL: [
    kseaf, kausf, kamf, kasme, kakma, kaf, kgnb, kenb, ck, ik, kc, nh, opc, ckPrime, ikPrime, msk, mtk, emsk, psk,
    keyVal, keyMaterial, sessionKey, sharedKey, secretKey, privateKey, masterKey, rootKey, anchorKey, cipheringKey,
    encryptionKey, integrityKey, permanentKey, permanentKeyValue, opcKey, topcKey, opcValue, opValue
  ]
  LOCATION: [
    tac, lac, sac, rac, cellId, cellIdentity, gnbValue, n3IwfId, ssid, bssid, lat, lon, latitude, longitude,
    geographicalInformation, geodeticInformation, civicAddress, cellularNetworkInformation
  ]
  AUTHORIZATION_TOKEN: [
    accessToken, refreshToken, idToken, authToken, apiKey, authorization, cookie, clientAssertion, clientCredentials
  ]
  # These only look like an entry above: a group of NFs, a latency, and so on.
  NONSENSITIVE: [groupId, areaCode, localArea, upLat, specificAuthorization, reqAuthorization]
