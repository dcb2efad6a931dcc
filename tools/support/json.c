#include "support/json.h"

#include "support/escape.h"

#include <inttypes.h>

#define INDENT 2

void json_open(struct json *json, char bracket)
{
    putchar(bracket);
    json->depth++;
    json->has_member = false;
}

void json_close(struct json *json, char bracket)
{
    json->depth--;
    if (json->has_member)
        printf("\n%*s", json->depth * INDENT, "");
    printf("%c%s", bracket, json->depth == 0 ? "\n" : "");
    json->has_member = true;
}

void json_element(struct json *json)
{
    printf("%s\n%*s", json->has_member ? "," : "", json->depth * INDENT, "");
    json->has_member = true;
}

void json_key(struct json *json, const char *key)
{
    json_element(json);
    escape_json(stdout, key);
    fputs(": ", stdout);
}

void json_number(struct json *json, const char *key, uint64_t number)
{
    json_key(json, key);
    printf("%" PRIu64, number);
}

void json_number_or_null(struct json *json, const char *key, bool known, uint64_t number)
{
    if (known)
        json_number(json, key, number);
    else
        json_string(json, key, NULL);
}

void json_signed(struct json *json, const char *key, int64_t number)
{
    json_key(json, key);
    printf("%" PRId64, number);
}

void json_fraction(struct json *json, const char *key, double fraction)
{
    json_key(json, key);
    printf("%.6f", fraction);
}

void json_bool(struct json *json, const char *key, bool value)
{
    json_key(json, key);
    fputs(value ? "true" : "false", stdout);
}

void json_string(struct json *json, const char *key, const char *text)
{
    json_key(json, key);
    if (text == NULL)
        fputs("null", stdout);
    else
        escape_json(stdout, text);
}

void json_address(struct json *json, const char *key, uint64_t address)
{
    json_key(json, key);
    printf("\"0x%" PRIx64 "\"", address);
}
