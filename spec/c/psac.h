/* Reads psacert certificates and recovers their colorings. Section numbers are those of FORMAT.md.
 *
 * The library does no I/O and has no global state. It needs libzstd 1.4 or later; built with
 * -DPSAC_NO_ZSTD it needs nothing, and answers PSAC_NEEDS_ZSTD for the files that use it.
 */
#ifndef PSAC_H
#define PSAC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    PSAC_OK,

    /* The classes of section 10. */
    PSAC_NOT_A_CERTIFICATE,
    PSAC_CUT_SHORT,
    PSAC_TOO_NEW,
    PSAC_STUCK,
    PSAC_DAMAGED,

    /* This reader's limits (section 11). The file may well be valid. */
    PSAC_OVER_LIMIT,
    PSAC_OUT_OF_MEMORY,
    PSAC_IS_PLAN,
    PSAC_NEEDS_ZSTD
} psac_status;

/* Section 3. A seed that is nil reads as 0, with its `has_` field false. */
typedef struct {
    uint64_t n, m, max_degree, fingerprint, palette, list_volume;
    uint64_t method, order, budgets;
    double delta, alpha, failure_bound;
    uint64_t plan_seed, seed, attempt, conflict_edges;
    bool has_plan_seed, has_seed;
} psac_header;

typedef struct {
    uint32_t earlier, later;
} psac_edge;

/* Treat it as read-only. Arrays are indexed by vertex, unless they say otherwise. */
typedef struct {
    psac_header header;
    double idealized_ratio, real_ratio; /* section 9; if m is 0 they are undefined, and 0 here */

    /* The list of v ascends from lists[list_starts[v]] to just before lists[list_starts[v + 1]]. */
    size_t *list_starts;
    uint32_t *lists;

    /* The header's `conflict_edges` pairs, in standard order. */
    psac_edge *edges;

    /* The same edges by their later vertex: v's earlier ones, laid out as its list is. */
    size_t *earlier_starts;
    uint32_t *earlier;

    /* The n vertices, in an order that has each edge's earlier vertex before its later one. */
    uint32_t *order;

    /* The vertices that must keep the smallest color of their lists, ascending (section 14). */
    size_t preset_count;
    uint32_t *presets;

    /* NULL until psac_recover succeeds. */
    uint32_t *coloring;

    /* The bytes that reading and recovery need. It is also set with PSAC_OVER_LIMIT. */
    uint64_t memory;

    /* After a refusal of section 10, the rule that the file breaks, such as "checksum". Else "". */
    const char *rule;

    struct {
        int label_codec;
        int64_t *integers;
        uint8_t *content;
        size_t *label_starts;
        uint32_t *colors;
        bool *taken;
    } internal;
} psac_certificate;

/* Reads and checks a whole file, and keeps no pointer into it. If that and recovery would take over
 * `max_memory` bytes of heap, it allocates nothing. After a failure there is nothing to free. */
psac_status psac_read(psac_certificate *certificate, const void *file, size_t size,
                      uint64_t max_memory);

/* Sets `coloring` as in section 7, or returns PSAC_STUCK. The certificate must have been read. */
psac_status psac_recover(psac_certificate *certificate);

/* Harmless after a failed psac_read, or a second time. */
void psac_free(psac_certificate *certificate);

/* A few words for a person, such as "cut short". */
const char *psac_status_text(psac_status status);

typedef enum {
    PSAC_INTEGER,     /* `integer` */
    PSAC_BIG_INTEGER, /* past 64 bits: `bytes` big-endian, less 256^size if `integer` is negative */
    PSAC_TEXT,        /* `bytes` in UTF-8; it may hold a NUL, and none is added */
    PSAC_TUPLE        /* see psac_next_item */
} psac_label_kind;

/* It points into its certificate. */
typedef struct {
    psac_label_kind kind;
    int64_t integer;
    const uint8_t *bytes;
    size_t size;
} psac_label;

/* The vertex must be under n. */
psac_label psac_label_of(const psac_certificate *certificate, uint32_t vertex);

/* Moves the tuple's first item to `item`, or returns false if it has none left. */
bool psac_next_item(psac_label *tuple, psac_label *item);

#ifdef __cplusplus
}
#endif

#endif
