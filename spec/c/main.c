/* Prints a row of label and color for each vertex of a certificate, as `psacert decode` does. */
#include "psac.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MEBIBYTE ((uint64_t)1 << 20)
#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static const char USAGE[] =
    "usage: psac CERT [MAX_MIB]\n"
    "Prints a row of label and color for each vertex. CERT may be - for standard input.\n"
    "A file that needs over MAX_MIB of memory, 4096 by default, is refused.\n";

static void fail(const char *name, const char *format, ...) {
    va_list values;
    va_start(values, format);
    fprintf(stderr, "psac: %s: ", name);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    exit(1);
}

/* The size is found by reading, so that a pipe will do. */
static uint8_t *read_file(const char *path, uint64_t limit, size_t *size) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!file) fail(path, "%s", strerror(errno));
    uint8_t *bytes = NULL;
    uint64_t room = 0;
    for (*size = 0; *size == room;) {
        if (room == limit) fail(path, "over a limit: the file alone fills MAX_MIB");
        room = 2 * room + 65536 < limit ? 2 * room + 65536 : limit;
        bytes = room <= SIZE_MAX / 2 ? realloc(bytes, (size_t)room) : NULL;
        if (!bytes) fail(path, "out of memory");
        *size += fread(bytes + *size, 1, (size_t)room - *size, file);
    }
    if (ferror(file)) fail(path, "%s", strerror(errno));
    fclose(file);
    return bytes;
}

/* ---- Labels that can be printed -------------------------------------------------------------- */

static bool has_at(psac_label text, size_t i, const char *part) {
    return strlen(part) <= text.size - i && memcmp(text.bytes + i, part, strlen(part)) == 0;
}

static bool rest_is_of(psac_label text, size_t i, const char *set) {
    while (i < text.size && text.bytes[i] != 0 && strchr(set, text.bytes[i])) i++;
    return i == text.size;
}

/* psacert may put a mark before such a text, so that a spreadsheet will not run it. */
static bool may_be_formula(psac_label text) {
    /* The last four are the full-width forms of the first four. */
    static const char *const signs[] = {
        "=", "+", "-", "@", "\xEF\xBC\x9D", "\xEF\xBC\x8B", "\xEF\xBC\x8D", "\xEF\xBC\xA0"};
    size_t i = 0;
    while (has_at(text, i, "'")) i++;
    while (has_at(text, i, " ")) i++;
    if (has_at(text, i, "+") || has_at(text, i, "-")) return !rest_is_of(text, i + 1, DIGITS);
    if (has_at(text, i, "@")) return !rest_is_of(text, i + 1, LETTERS DIGITS "_.");
    for (size_t k = 0; k < sizeof signs / sizeof *signs; k++) {
        if (has_at(text, i, signs[k])) return true;
    }
    return false;
}

static bool has_control(psac_label text) {
    for (const uint8_t *byte = text.bytes; byte < text.bytes + text.size; byte++) {
        if (*byte < 0x20 || *byte == 0x7F || (*byte == 0xC2 && byte[1] < 0xA0)) return true;
    }
    return false;
}

/* What keeps this label from being printed just as psacert prints it, or NULL. */
static const char *obstacle(psac_label label, psac_label_kind first_kind) {
    if (label.kind == PSAC_TUPLE) return "is a tuple";
    if (label.kind == PSAC_BIG_INTEGER) return "does not fit in 64 bits";
    if (label.kind != first_kind) return "is a text among integers";
    if (label.kind == PSAC_TEXT && has_control(label)) return "has a control character";
    if (label.kind == PSAC_TEXT && may_be_formula(label)) return "starts like a formula";
    return NULL;
}

/* ---- Rows ------------------------------------------------------------------------------------ */

/* In quotes where it would not survive without them, as RFC 4180 has it. */
static void print_text(psac_label text) {
    if (text.size > 0 && text.bytes[0] != ' ' && text.bytes[text.size - 1] != ' ' &&
        !has_at(text, 0, "\xEF\xBB\xBF") && !memchr(text.bytes, '"', text.size)) {
        fwrite(text.bytes, 1, text.size, stdout);
        return;
    }
    putchar('"');
    for (size_t i = 0; i < text.size; i++) {
        if (text.bytes[i] == '"') putchar('"');
        putchar(text.bytes[i]);
    }
    putchar('"');
}

/* Writes backward from `end`, and returns the start. printf would take longer than decoding. */
static char *prepend(char *end, int64_t number) {
    uint64_t rest = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    do *--end = DIGITS[rest % 10];
    while ((rest /= 10) > 0);
    if (number < 0) *--end = '-';
    return end;
}

static void print_row(psac_label label, uint32_t color) {
    char row[40], *end = row + sizeof row, *start = end;
    *--start = '\n';
    start = prepend(start, color);
    *--start = '\t';
    if (label.kind == PSAC_INTEGER) start = prepend(start, label.integer);
    else print_text(label);
    fwrite(start, 1, (size_t)(end - start), stdout);
}

static bool parse_limit(const char *text, uint64_t *bytes) {
    size_t digits = strspn(text, DIGITS);
    if (digits > 12 || text[digits] != '\0') return false;
    *bytes = strtoull(text, NULL, 10) * MEBIBYTE;
    return *bytes > 0;
}

int main(int argc, char **argv) {
    uint64_t limit = 4096 * MEBIBYTE;
    bool is_option = argc > 1 && argv[1][0] == '-' && argv[1][1] != '\0';
    if (argc < 2 || argc > 3 || is_option || (argc == 3 && !parse_limit(argv[2], &limit))) {
        fputs(USAGE, stderr);
        return 2;
    }
    const char *path = argv[1];
    size_t size;
    uint8_t *file = read_file(path, limit, &size);

    psac_certificate c;
    psac_status status = psac_read(&c, file, size, limit - size);
    free(file);
    if (status == PSAC_OK) status = psac_recover(&c);
    if (status == PSAC_OVER_LIMIT) {
        fail(path, "over a limit: it needs %.0f MiB, and MAX_MIB is %" PRIu64,
             ((double)c.memory + (double)size) / MEBIBYTE + 0.5, limit / MEBIBYTE);
    }
    if (*c.rule) fail(path, "%s [%s]", psac_status_text(status), c.rule);
    if (status != PSAC_OK) fail(path, "%s", psac_status_text(status));

    for (uint32_t v = 0; v < c.header.n; v++) {
        const char *why = obstacle(psac_label_of(&c, v), psac_label_of(&c, 0).kind);
        if (why) fail(path, "the label of vertex %" PRIu32 " %s; use psacert decode", v, why);
    }
    for (uint32_t v = 0; v < c.header.n; v++) print_row(psac_label_of(&c, v), c.coloring[v]);
    if (ferror(stdout) || fclose(stdout) != 0) fail("standard output", "%s", strerror(errno));

    if (c.header.m == 0) fputs("ratios: undefined, since the graph has no edge\n", stderr);
    else fprintf(stderr, "ratios: idealized %.4f, real %.4f\n", c.idealized_ratio, c.real_ratio);
    psac_free(&c);
    return 0;
}
