#include "marked.h"

static void test_a_rule_hides_its_value_and_nothing_else(void **state)
{
    EXPECT("GET udm.5gc.mnc005.mcc214.3gppnetwork.org /nudm-sdm/v1/«imsi-214050123456789»/nssai", "builtin",
           ENCRYPT("field: path, regex: '^/nudm-sdm/v1/([^/?#]+)/nssai$'"));
    EXPECT(BODY "{\"dnn\":\"internet\",\"extra\":{\"a\":«\"hidden value\"»,\"b\":\"plain value\"}}",
           "builtin", ENCRYPT("field: body, pointer: /extra/a"));
}

static void test_identifiers_are_known_by_their_shape(void **state)
{
    static const char *const IDENTIFIERS[] = {"imsi-2089300007487",
                                              "IMSI-001010000000001",
                                              "001010000000001",
                                              "suci-0-208-93-0-0-0-00007487",
                                              "nai-user@realm.example",
                                              "gci-00aa@cable.example",
                                              "gli-bGluZQ",
                                              "msisdn-4917200001",
                                              "extid-meter7@iot.example",
                                              "extgroupid-fleet@iot.example",
                                              "imei-490154203237518",
                                              "imeisv-4370816125816151",
                                              "5g-guti-0010102004000000001",
                                              "mac-00-00-5e-00-53-01",
                                              "sip:alice@ims.example",
                                              "tel:+4917200001",
                                              "type0.rid1.schid0.userid0000000001",
                                              "eyJhbGc.eyJzdWIi.c2ln"};
    policy_query query = QUERY(*state, "builtin");
    for (size_t i = 0; i < COUNT_OF(IDENTIFIERS); i++) {
        static const char *const PLACES[][2] = {{"GET nf /new/v1/", "/x"},
                                                {"GET nf /a?x=", "&y=1"},
                                                {GET "link: <http://nf/", "/x>"},
                                                {BODY "{\"detail\":\"no ", " here\"}"}};
        for (size_t j = 0; j < COUNT_OF(PLACES); j++)
            expect_exchange(*state, query,
                            arena_format(*state, "%s«%s»%s", PLACES[j][0], IDENTIFIERS[i], PLACES[j][1]),
                            NULL);
    }
    expect_exchange(*state, query, BODY "{\"n\":«208930000000003»,\"map\":«{\"imsi-208930000000004\":{}}»}",
                    NULL);
}

static void test_what_carriers_route_on_stays_readable(void **state)
{
    EXPECT(
        BODY
        "{\"dnn\":\"internet\",\"dnai\":\"dnai-edge1\",\"sNssai\":{\"sst\":1,\"sd\":\"000001\"},\"5qi\":9,"
        "\"nfInstanceId\":\"6f3b1c52-8a0e-4c1d-9b57-261000070034\",\"tunnel\":{\"ipv4Addr\":\"192.0.2.7\"},"
        "\"tai\":{\"plmnId\":{\"mcc\":\"999\",\"mnc\":\"70\"},\"tac\":«\"000001\"»},\"ncgi\":{\"nrCellId\":"
        "«\"000000010\"»}}",
        "builtin");
}

static void test_locations_are_hidden_in_queries_and_headers(void **state)
{
    EXPECT("GET nf /a?dnn=ims&tai=%7B%22plmnId%22:%7B%22mcc%22:%22001%22%7D,%22tac%22:%22«0001»%22%7D\n"
           "3gpp-sbi-discovery-tai: {\"tac\":\"«0002»\"}\nlocation: /a?tai=%7B%22tac%22%3A%22«0003»%22%7D",
           "builtin");
}

static void test_authentication_is_hidden(void **state)
{
    EXPECT_EXCHANGE(
        "PUT nf /nausf-auth/v1/ue-authentications/«999a42efdf0180001c2e»/5g-aka-confirmation\n"
        "sepp-protection-policy: «{\"rules\":[]}»\n\n{\"resStar\":«\"aa\"»}",
        "200\n\n{\"authResult\":\"AUTHENTICATION_SUCCESS\",\"kseaf\":«\"bb\"»,\"eapPayload\":«\"cc\"»}",
        "builtin");
}

static void test_signalling_parts_are_hidden(void **state)
{
    EXPECT(PARTS ROOT_PART("{\"smsPayload\":{\"contentId\":\"sms\"}}")
               PART("application/vnd.3gpp.sms", "sms", "«hello»") END_PARTS,
           "builtin");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_a_rule_hides_its_value_and_nothing_else),
        ARENA_TEST(test_identifiers_are_known_by_their_shape),
        ARENA_TEST(test_what_carriers_route_on_stays_readable),
        ARENA_TEST(test_locations_are_hidden_in_queries_and_headers),
        ARENA_TEST(test_authentication_is_hidden),
        ARENA_TEST(test_signalling_parts_are_hidden),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
