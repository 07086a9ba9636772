/* Applies any updates to a certificate, and prints a row of label and color for each vertex, as
 * `psacert decode` does. */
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
    "usage: psac CERT [UPDATE...] [MAX_MIB]\n"
    "Applies the updates in order, and prints a row of label and color for each vertex.\n"
    "One of the files may be - for standard input.\n"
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
    if (file != stdin) fclose(file);
    return bytes;
}

/* ---- The certificate and its updates --------------------------------------------------------- */

static void check(const char *path, psac_status status, const psac_certificate *c) {
    if (status == PSAC_OK) return;
    if (status == PSAC_NEEDS_ZSTD)
        fail(path, "%s; psacert recode --coding embedded converts it", psac_status_text(status));
    if (*c->rule) fail(path, "%s [%s]", psac_status_text(status), c->rule);
    fail(path, "%s", psac_status_text(status));
}

typedef psac_status file_step(psac_certificate *, const void *file, size_t size, uint64_t limit);

/* Gives a file to psac_read or psac_apply. The file's own bytes count toward the limit. */
static void take_file(psac_certificate *c, file_step step, const char *path, uint64_t limit) {
    size_t size;
    uint8_t *file = read_file(path, limit - c->held, &size);
    psac_status status = step(c, file, size, limit - size);
    free(file);
    if (status == PSAC_OVER_LIMIT) {
        fail(path, "over a limit: it needs %.0f MiB, and MAX_MIB is %" PRIu64,
             ((double)c->memory + (double)size) / MEBIBYTE + 0.5, limit / MEBIBYTE);
    }
    check(path, status, c);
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

static void check_labels(const char *path, const psac_certificate *c) {
    for (uint32_t v = 0; v < c->header.n; v++) {
        const char *why = obstacle(psac_label_of(c, v), psac_label_of(c, 0).kind);
        if (why) fail(path, "the label of vertex %" PRIu32 " %s; use psacert decode", v, why);
    }
}

/* A color is printed by its name, if the certificate has names. */
static void check_names(const char *path, const psac_certificate *c) {
    const psac_constraints *k = &c->constraints;
    for (uint32_t v = 0; v < c->header.n && k->name_count > 0; v++) {
        uint32_t color = c->coloring[v];
        if (color >= k->name_count) fail(path, "color %" PRIu32 " has no name", color);
        const char *why = obstacle(k->names[color], k->names[color].kind);
        if (why) fail(path, "the name of color %" PRIu32 " %s; use psacert decode", color, why);
    }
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

static void print_row(psac_label label, psac_label color) {
    char row[48], *end = row + sizeof row, *start = end;
    if (color.kind == PSAC_INTEGER) {
        *--start = '\n';
        start = prepend(start, color.integer);
    }
    *--start = '\t';
    if (label.kind == PSAC_INTEGER) start = prepend(start, label.integer);
    else print_text(label);
    fwrite(start, 1, (size_t)(end - start), stdout);
    if (color.kind == PSAC_TEXT) {
        print_text(color);
        putchar('\n');
    }
}

static void print_rows(const psac_certificate *c) {
    for (uint32_t v = 0; v < c->header.n; v++) {
        psac_label color = {PSAC_INTEGER, c->coloring[v], NULL, 0};
        if (c->constraints.name_count > 0) color = c->constraints.names[c->coloring[v]];
        print_row(psac_label_of(c, v), color);
    }
    if (ferror(stdout) || fclose(stdout) != 0) fail("standard output", "%s", strerror(errno));
}

static void print_report(const psac_certificate *c, bool updated) {
    if (updated) {
        fprintf(stderr, "revision %" PRIu32 ", digest %016" PRIx64 "\n", c->revision,
                psac_digest(c));
    } else if (c->header.m == 0) {
        fputs("ratios: undefined, since the graph has no edge\n", stderr);
    } else {
        fprintf(stderr, "ratios: idealized %.4f, real %.4f\n", c->idealized_ratio, c->real_ratio);
    }
}

/* ---- Arguments ------------------------------------------------------------------------------- */

/* So "4G" is a mistaken limit, and "2026-01-05.psau" and "./7" are files. */
static bool is_meant_as_limit(const char *text) {
    return strspn(text, DIGITS) > 0 && !strpbrk(text, "./");
}

static bool parse_limit(const char *text, uint64_t *bytes) {
    size_t digits = strspn(text, DIGITS);
    if (digits > 12 || text[digits] != '\0') return false;
    *bytes = strtoull(text, NULL, 10) * MEBIBYTE;
    return *bytes > 0;
}

/* Returns the number of files, which are the first arguments, or 0 after a mistake. */
static int parse_arguments(int argc, char **argv, uint64_t *limit) {
    int files = argc - 1;
    if (files > 1 && is_meant_as_limit(argv[files]) && !parse_limit(argv[files--], limit)) return 0;
    for (int i = 1; i <= files; i++) {
        bool is_option = argv[i][0] == '-' && argv[i][1] != '\0';
        if (is_option || (i > 1 && is_meant_as_limit(argv[i]))) return 0;
    }
    return files;
}

int main(int argc, char **argv) {
    uint64_t limit = 4096 * MEBIBYTE;
    int files = parse_arguments(argc, argv, &limit);
    if (files < 1) {
        fputs(USAGE, stderr);
        return 2;
    }
    psac_certificate c = {.held = 0};
    take_file(&c, psac_read, argv[1], limit);
    for (int i = 2; i <= files; i++) take_file(&c, psac_apply, argv[i], limit);

    const char *last = argv[files];
    check(last, psac_recover(&c), &c);
    check_labels(last, &c);
    check_names(last, &c);
    print_rows(&c);
    print_report(&c, files > 1);
    psac_free(&c);
    return 0;
}
