/* Prints all that the library gives, as a line of JSON for each file.
 *
 *     dump MAX_MEMORY FILE...
 *
 * A text is {"text": hex}, and a big integer {"big": hex, "negative": boolean}.
 */
#include "psac.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void print_label(psac_label label) {
    if (label.kind == PSAC_INTEGER) {
        printf("%" PRId64, label.integer);
    } else if (label.kind == PSAC_TUPLE) {
        const char *comma = "";
        printf("[");
        for (psac_label item; psac_next_item(&label, &item); comma = ",") {
            printf("%s", comma);
            print_label(item);
        }
        printf("]");
    } else {
        printf("{\"%s\":\"", label.kind == PSAC_TEXT ? "text" : "big");
        for (size_t i = 0; i < label.size; i++) printf("%02x", label.bytes[i]);
        printf("\",\"negative\":%s}", label.integer < 0 ? "true" : "false");
    }
}

static void print_numbers(const uint32_t *numbers, uint64_t count) {
    printf("[");
    for (size_t i = 0; i < count; i++) printf("%s%" PRIu32, i ? "," : "", numbers[i]);
    printf("]");
}

static void print_rows(const size_t *starts, const uint32_t *numbers, uint64_t n) {
    printf("[");
    for (size_t v = 0; v < n; v++) {
        printf("%s", v ? "," : "");
        print_numbers(numbers + starts[v], starts[v + 1] - starts[v]);
    }
    printf("]");
}

#define KEY(name) printf(",\"%s\":", name)
#define INTEGER(field) (KEY(#field), printf("%" PRIu64, h->field))
#define FLOAT(field) (KEY(#field), printf("%.17e", h->field))
#define OPTIONAL(field) (h->has_##field ? INTEGER(field) : (KEY(#field), printf("null")))

static void print_certificate(const psac_certificate *c) {
    const psac_header *h = &c->header;
    printf(",\"header\":{\"n\":%" PRIu64, h->n);
    INTEGER(m), INTEGER(max_degree), INTEGER(fingerprint), INTEGER(palette), INTEGER(list_volume);
    INTEGER(method), INTEGER(order), INTEGER(budgets), FLOAT(delta), FLOAT(alpha);
    OPTIONAL(plan_seed), FLOAT(failure_bound), OPTIONAL(seed), INTEGER(attempt);
    INTEGER(conflict_edges);
    printf("},\"ratios\":[%.17e,%.17e],\"labels\":[", c->idealized_ratio, c->real_ratio);
    for (uint32_t v = 0; v < h->n; v++) {
        printf("%s", v ? "," : "");
        print_label(psac_label_of(c, v));
    }
    printf("],\"conflict_edges\":[");
    for (size_t i = 0; i < h->conflict_edges; i++) {
        printf("%s[%" PRIu32 ",%" PRIu32 "]", i ? "," : "", c->edges[i].earlier, c->edges[i].later);
    }
    printf("]");
    KEY("lists"), print_rows(c->list_starts, c->lists, h->n);
    KEY("earlier"), print_rows(c->earlier_starts, c->earlier, h->n);
    KEY("order"), print_numbers(c->order, h->n);
    KEY("presets"), print_numbers(c->presets, c->preset_count);
    if (c->coloring) KEY("coloring"), print_numbers(c->coloring, h->n);
}

/* Into a block of just the file's size, so that a sanitizer sees any read past its end. */
static void *read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    assert(file);
    fseek(file, 0, SEEK_END);
    *size = (size_t)ftell(file);
    rewind(file);
    void *bytes = *size > 0 ? malloc(*size) : NULL;
    if (bytes) *size = fread(bytes, 1, *size, file);
    fclose(file);
    return bytes;
}

int main(int argc, char **argv) {
    for (int i = 2; i < argc; i++) {
        size_t size;
        void *file = read_file(argv[i], &size);
        psac_certificate c;
        psac_status status = psac_read(&c, file, size, strtoull(argv[1], NULL, 10));
        free(file);
        printf("{\"memory\":%" PRIu64, c.memory);
        if (status == PSAC_OK) {
            status = psac_recover(&c);
            print_certificate(&c);
        }
        printf(",\"status\":\"%s\",\"rule\":\"%s\"}\n", psac_status_text(status), c.rule);
        if (status != PSAC_OK) psac_free(&c); /* twice, which the header allows */
        psac_free(&c);
    }
    return 0;
}
