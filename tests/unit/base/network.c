#include "base/network.h"
#include "unit.h"

static union socket_address parsed(const char *text) {
    union socket_address address;
    assert_int_equal(socket_address_parse(text, &address), 0);
    return address;
}

static bool contains(const char *range, const char *peer) {
    struct network network;
    union socket_address address = parsed(peer);
    assert_int_equal(network_parse(range, &network), 0);
    return network_contains(&network, &address);
}

TEST(a_bare_port_is_loopback) {
    char text[SOCKET_ADDRESS_TEXT_SIZE];
    union socket_address address = parsed("1502");
    socket_address_text(&address, text);
    assert_string_equal(text, "127.0.0.1:1502");
    assert_true(socket_address_is_loopback(&address));
    address = parsed("192.0.2.1:502");
    assert_false(socket_address_is_loopback(&address));
}

TEST(malformed_addresses_are_refused) {
    static const char *const texts[] = {"",        "0",       "65536", "::1:502",
                                        "plc:502", "1.2.3:5", "[::1]", "1.2.3.4:"};
    union socket_address address;
    for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
        assert_true(socket_address_parse(texts[i], &address) < 0);
    struct network network;
    assert_true(network_parse("192.0.2.0/33", &network) < 0);
}

TEST(an_endpoint_is_an_address_or_a_name_but_no_mistyped_address) {
    struct endpoint endpoint;
    assert_int_equal(endpoint_parse("3rd-Gateway.example:502", &endpoint), 0);
    assert_string_equal(endpoint.name, "3rd-Gateway.example");
    assert_int_equal(ntohs(endpoint.address.v4.sin_port), 502);
    assert_int_equal(endpoint_parse("[::1]:502", &endpoint), 0);
    assert_string_equal(endpoint.name, "");

    static const char *const texts[] = {"plc",
                                        "plc:",
                                        "plc:0",
                                        ":502",
                                        "a b:502",
                                        "plc:localhost:502",
                                        "192.0.2:502",
                                        "192.0.2.010:502",
                                        "192.0.2.300:502",
                                        "0x7f.1:502",
                                        "tcp://plc:502"};
    for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
        assert_true(endpoint_parse(texts[i], &endpoint) < 0);
    char too_long[300];
    snprintf(too_long, sizeof too_long, "h%0253d:502", 0);
    assert_true(endpoint_parse(too_long, &endpoint) < 0);
}

TEST(ranges_hold_what_their_prefix_covers) {
    assert_true(contains("192.0.2.0/25", "192.0.2.127:1"));
    assert_false(contains("192.0.2.0/25", "192.0.2.128:1"));
    assert_true(contains("192.0.2.7", "[::ffff:192.0.2.7]:1"));
    assert_false(contains("0.0.0.0/0", "[2001:db8::1]:1"));
    assert_true(contains("2001:db8::/32", "[2001:db8::1]:1"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bare_port_is_loopback),
        cmocka_unit_test(malformed_addresses_are_refused),
        cmocka_unit_test(an_endpoint_is_an_address_or_a_name_but_no_mistyped_address),
        cmocka_unit_test(ranges_hold_what_their_prefix_covers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
