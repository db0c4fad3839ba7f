# What a roaming partner may ask of our NFs. The first entry that fits a request decides; one that fits none is refused.
# Add your own entries at the top: near the end, `another service` denies every API that is not listed before it.

# Where a request names its subscriber, unless an entry says otherwise.
subscriber_in: [path, "query:supi", "body:/supi", "body:/supiOrSuci"]

operations:
  # Home-routed sessions: the partner's V-SMF towards our H-SMF (TS 29.502).
  - name: session creation
    method: POST
    path: /nsmf-pdusession/v*/pdu-sessions
    subscriber: ours
    sender_in: ["body:/servingNetwork", "body:/guami"]
    resource: creates
  - name: session update
    method: POST
    path:
      - /nsmf-pdusession/v*/pdu-sessions/{resource}/modify
      - /nsmf-pdusession/v*/pdu-sessions/{resource}/retrieve
      - /nsmf-pdusession/v*/pdu-sessions/{resource}/transfer-mo-data
    sender_in: ["body:/servingNetwork", "body:/guami"]
    resource: uses
  - name: session release
    method: POST
    path: /nsmf-pdusession/v*/pdu-sessions/{resource}/release
    resource: ends

  # Subscriber data (TS 29.503). `plmn-id` does not name the sender: some cores put the home PLMN there.
  - name: shared data
    method: GET
    path: /nudm-sdm/v*/shared-data/**
  - name: shared data subscription
    method: POST
    path: /nudm-sdm/v*/shared-data-subscriptions
    resource: creates
  - name: shared data subscription change
    method: [PATCH, DELETE]
    path: /nudm-sdm/v*/shared-data-subscriptions/{resource}
    resource: uses
  - name: identifier translation
    deny: true
    path:
      - /nudm-sdm/v*/multiple-identifiers/**
      - /nudm-sdm/v*/group-data/**
      - /nudm-sdm/v*/{ueId}/id-translation-result/**
  - name: subscriber data
    method: GET
    path: /nudm-sdm/v*/{ueId}/**
    subscriber: ours
  - name: subscriber data subscription
    method: POST
    path: /nudm-sdm/v*/{ueId}/sdm-subscriptions
    subscriber: ours
    sender_in: ["body:/guami"]
    resource: creates
  - name: subscriber data subscription change
    method: [PATCH, DELETE]
    path: /nudm-sdm/v*/{ueId}/sdm-subscriptions/{resource}
    subscriber: ours
    resource: uses
  - name: subscriber data acknowledgement
    method: [PUT, POST]
    path:
      - /nudm-sdm/v*/{supi}/am-data/*-ack
      - /nudm-sdm/v*/{supi}/am-data/update-sor
    subscriber: ours
    sender_in: ["body:/vplmnId"]

  # Authentication (TS 29.509, TS 29.526).
  - name: authentication
    method: POST
    path: [/nausf-auth/v*/ue-authentications, /nausf-auth/v*/prose-authentications]
    subscriber: ours
    sender_in: ["body:/servingNetworkName"]
    resource: creates
  - name: authentication result
    method: [PUT, POST, DELETE]
    path:
      - /nausf-auth/v*/ue-authentications/{resource}/5g-aka-confirmation
      - /nausf-auth/v*/ue-authentications/{resource}/eap-session
      - /nausf-auth/v*/prose-authentications/{resource}/prose-auth
    subscriber: ours
    resource: uses
  - name: device binding          # ours, not 3GPP's
    method: POST
    path: /ndevice-binding/v1/authorizations
    subscriber: ours
    sender_in: ["body:/servingNetworkName"]
  - name: slice authentication
    method: POST
    path: /nnssaaf-nssaa/v*/slice-authentications
    subscriber: ours
    resource: creates
  - name: slice authentication result
    method: PUT
    path: /nnssaaf-nssaa/v*/slice-authentications/{resource}
    resource: uses

  # Registration of the partner's AMF, SMF and SMSF as serving our subscriber (TS 29.503). Reading a registration
  # would tell where the subscriber is, so it is not here.
  - name: registration
    method: [PUT, PATCH, DELETE]
    path:
      - /nudm-uecm/v*/{ueId}/registrations/amf-*3gpp-access
      - /nudm-uecm/v*/{ueId}/registrations/smsf-*3gpp-access
    subscriber: ours
    sender_in: ["body:/guami", "body:/plmnId"]
  - name: session registration
    method: [PUT, PATCH, DELETE]
    path: /nudm-uecm/v*/{ueId}/registrations/smf-registrations/{pduSessionId}
    subscriber: ours
    sender_in: ["body:/plmnId"]
  - name: registration update
    method: POST
    path:
      - /nudm-uecm/v*/{ueId}/registrations/amf-3gpp-access/pei-update
      - /nudm-uecm/v*/{ueId}/registrations/amf-3gpp-access/roaming-info-update
    subscriber: ours
    sender_in: ["body:/servingPlmn"]

  # Discovery and tokens (TS 29.510), and slice selection (TS 29.531).
  - name: discovery
    method: GET
    path:
      - /nnrf-disc/v*/nf-instances
      - /nnrf-disc/v*/searches/**
      - /bootstrapping
    token: false
    subscriber: either
    sender_in: ["query:requester-plmn-list"]
  - name: token request
    method: POST
    path: /oauth2/token
    token: false
    sender_in: [
      "form:requesterPlmn", "form:requesterPlmnList", "query:requesterPlmn", "query:requesterPlmnList",
      "body:/requesterPlmn", "body:/requesterPlmnList"
    ]
  - name: grant change            # ours, not 3GPP's; the registry verifies its signature
    method: POST
    path: /nregistry-grants/v1/changes
    token: false
  - name: slice selection
    method: GET
    path: /nnssf-nsselection/v*/network-slice-information

  # Policy: the partner's V-PCF towards our H-PCF (TS 29.525).
  - name: policy association
    method: POST
    path: /npcf-ue-policy-control/v*/policies
    subscriber: ours
    sender_in: ["body:/servingPlmn", "body:/guami"]
    resource: creates
  - name: policy association update
    method: [GET, POST]
    path:
      - /npcf-ue-policy-control/v*/policies/{resource}
      - /npcf-ue-policy-control/v*/policies/{resource}/update
    sender_in: ["body:/plmnId", "body:/guami"]
    resource: uses
  - name: policy association end
    method: DELETE
    path: /npcf-ue-policy-control/v*/policies/{resource}
    resource: ends

  # SMS (TS 29.503, 29.540, 29.577, 29.579). A message to a roamer comes from the roamer's home network.
  - name: SMS routing
    method: POST
    path:
      - /nudm-uecm/v*/{ueId}/registrations/send-routing-info-sm
      - /nudm-rsds/v*/{ueIdentity}/sm-delivery-status
    subscriber: ours
  - name: SMS to a subscriber
    method: POST
    path: /nsmsf-sms/v*/ue-contexts/{supi}/send-mt-sms
    subscriber: either
  - name: SMS through a router
    method: POST
    path:
      - /nrouter-smservice/v*/mt-sm-infos/{gpsi}/sendsms
      - /nipsmgw-smservice/v*/mt-sm-infos/{gpsi}/sendsms
  - name: SMS from a subscriber
    method: POST
    path:
      - /niwmsc-smservice/v*/mo-sm-infos/{supi}/sendsms
      - /nsmsf-sms/v*/ue-contexts/{supi}/sendsms
    subscriber: ours

  # Charging (TS 32.291).
  - name: charging
    method: POST
    path: /nchf-convergedcharging/v*/chargingdata
    subscriber: ours
    subscriber_in: ["body:/subscriberIdentifier"]
    sender_in: ["body:/nfConsumerIdentification/nFPLMNID"]
    resource: creates
  - name: charging update
    method: POST
    path: /nchf-convergedcharging/v*/chargingdata/{resource}/update
    subscriber: ours
    subscriber_in: ["body:/subscriberIdentifier"]
    sender_in: ["body:/nfConsumerIdentification/nFPLMNID"]
    resource: uses
  - name: charging end
    method: POST
    path: /nchf-convergedcharging/v*/chargingdata/{resource}/release
    subscriber: ours
    subscriber_in: ["body:/subscriberIdentifier"]
    resource: ends

  # Callbacks: the partner's home NFs towards ours, about the partner's subscribers. Each NF chooses its own callback
  # paths. These are the usual ones.
  - name: callback
    method: POST
    path:
      - /namf-callback/**
      - /nsmf-callback/**
      - /nsmsf-callback/**
      - /npcf-callback/**
      - /nsmf-pdusession/callback/**
      - /nsmf-pdusession/v*/vsmf-pdu-session*/**
    token: false
    subscriber: theirs
  # Any other path needs 3gpp-Sbi-Callback, with a type of TS 29.500 Annex B. That header opens no service's API.
  - name: another session operation
    deny: true
    path: [/nsmf-pdusession/v*/sm-contexts/**, /nsmf-pdusession/v*/pdu-sessions/**]
  - name: announced callback under an NF's name
    method: POST
    path: [/nsmf-pdusession/**, /n*-*callback*/**, /n*-*notif*/**]
    token: false
    subscriber: theirs
    callback: &roaming-callbacks
      - Nsmf_PDUSession_Update
      - Nsmf_PDUSession_StatusNotify
      - Nsmf_PDUSession_transferMtData
      - Nudm_SDM_Notification
      - Nudm_SDM_dataRestorationNotification
      - Nudm_UECM_DeregistrationNotification
      - Nudm_UECM_PCSCFRestorationNotification
      - Nudm_UECM_dataRestorationNotification
      - Nudm_UECM_reauthNotification
      - Nudm_UECM_staleCheckNotification
      - Nnssaaf_NSSAA_ReAuthentication
      - Nnssaaf_NSSAA_Revocation
      - Npcf_UEPolicyControl_UpdateNotify
      - Nchf_ConvergedCharging_Notify
      # What the annex's rule makes of callbacks that its table names otherwise.
      - Nsmf_PDUSession_statusNotification
      - Nudm_SDM_datachangeNotification
      - Nnssaaf_NSSAA_reauthenticationNotification
      - Nnssaaf_NSSAA_revocationNotification
      - Npcf_UEPolicyControl_policyUpdateNotification
      - Npcf_UEPolicyControl_policyAssocitionTerminationRequestNotification
      - Nchf_ConvergedCharging_chargingNotification
  - name: another service
    deny: true
    path: [/**/n*-*/v*/**, /**/3gpp-*/v*/**, /oauth2/**]
  - name: announced callback
    method: POST
    path: /**
    token: false
    subscriber: theirs
    callback: *roaming-callbacks
