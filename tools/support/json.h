/* A JSON object on standard output, one member a line. */
#ifndef FITALLOC_TOOLS_SUPPORT_JSON_H
#define FITALLOC_TOOLS_SUPPORT_JSON_H

#include <stdbool.h>
#include <stdint.h>

struct json {
    int depth;
    bool has_member;
};

/* Start from a zeroed one. They nest: after json_key(), or json_element() in an array. */
void json_open(struct json *json, char bracket);
void json_close(struct json *json, char bracket);

/* The caller prints the value. */
void json_key(struct json *json, const char *key);
void json_element(struct json *json);

void json_number(struct json *json, const char *key, uint64_t number);
void json_number_or_null(struct json *json, const char *key, bool known, uint64_t number);
void json_signed(struct json *json, const char *key, int64_t number);
void json_fraction(struct json *json, const char *key, double fraction);
void json_bool(struct json *json, const char *key, bool value);

/* NULL is null. */
void json_string(struct json *json, const char *key, const char *text);

/* As a "0x..." string, since many readers round large numbers. */
void json_address(struct json *json, const char *key, uint64_t address);

#endif
