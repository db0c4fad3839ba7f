#include "nrf/key.h"

enum {
    MOST_DIGITS = 4 /* names reach the NRF and the log, so what might be an identifier is no name */
};

static char ascii_upper(char c)
{
    return (char)(c >= 'a' && c <= 'z' ? c - ('a' - 'A') : c);
}

static bool store_name(slice text, char (*fold)(char), char out[NRF_NAME_SIZE])
{
    size_t digits = 0;
    size_t letters = 0;
    if (text.size >= NRF_NAME_SIZE)
        return false;
    for (size_t i = 0; i < text.size; i++) {
        char c = ascii_lower(text.data[i]);
        if (ascii_is_digit(c))
            digits++;
        else if (c >= 'a' && c <= 'z')
            letters++;
        else if (c != '-' && c != '_' && c != '.')
            return false;
    }
    if (letters == 0 || digits > MOST_DIGITS)
        return false;
    for (size_t i = 0; i < text.size; i++)
        out[i] = fold(text.data[i]);
    out[text.size] = '\0';
    return true;
}

bool nrf_key_name_service(nrf_key *key, slice service)
{
    return store_name(service, ascii_lower, key->name);
}

bool nrf_key_name_type(nrf_key *key, slice nf_type)
{
    return store_name(nf_type, ascii_upper, key->name);
}

/* TS 29.501 5.1.2: a service is called n<NF>-<purpose>. These NFs have another spelling as a type. */
static slice type_in(slice name, char delimiter)
{
    static const struct {
        slice start, type;
    } irregular[] = {
        {SLICE_INIT("3gpp"), SLICE_INIT("NEF")},           {SLICE_INIT("n5g-eir"), SLICE_INIT("5G_EIR")},
        {SLICE_INIT("n5g-ddnmf"), SLICE_INIT("5G_DDNMF")}, {SLICE_INIT("n5gddnmf"), SLICE_INIT("5G_DDNMF")},
        {SLICE_INIT("nbsp"), SLICE_INIT("GBA_BSF")},       {SLICE_INIT("niwmsc"), SLICE_INIT("SMS_IWMSC")},
        {SLICE_INIT("nmbsmf"), SLICE_INIT("MB_SMF")},      {SLICE_INIT("nsoraf"), SLICE_INIT("SOR_AF")},
    };
    for (size_t i = 0; i < COUNT_OF(irregular); i++) {
        slice rest = slice_from(name, irregular[i].start.size);
        if (slice_starts_with_caseless(name, irregular[i].start) && rest.size && rest.data[0] == delimiter)
            return irregular[i].type;
    }
    slice first = slice_cut(&name, delimiter);
    return name.size && first.size > 1 && ascii_lower(first.data[0]) == 'n' ? slice_from(first, 1) : first;
}

bool nrf_key_name_callback(nrf_key *key, slice callback)
{
    callback = slice_trim(slice_cut(&callback, ';'));
    return slice_starts_with_caseless(callback, SLICE("n")) &&
           slice_find_byte(callback, '_') != SLICE_NOT_FOUND &&
           nrf_key_name_type(key, type_in(callback, '_'));
}

bool nrf_key_is_service(const nrf_key *key)
{
    return strpbrk(key->name, "abcdefghijklmnopqrstuvwxyz") != NULL;
}

bool nrf_key_is_of_nrf(const nrf_key *key)
{
    return strcmp(key->name, "NRF") == 0 || slice_starts_with(slice_of(key->name), SLICE("nnrf-"));
}

slice nrf_key_bytes(const nrf_key *key)
{
    return (slice){(const char *)key, offsetof(nrf_key, name) + strlen(key->name)};
}

void nrf_key_guess_type(const nrf_key *key, char out[NRF_NAME_SIZE])
{
    bool is_service = nrf_key_is_service(key);
    slice name = slice_of(key->name);
    if (!is_service || !store_name(type_in(name, '-'), ascii_upper, out))
        store_name(name, ascii_upper, out);
}
