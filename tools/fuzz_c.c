/* The C decoder as a libFuzzer target, for fuzz.sh. Besides what the sanitizers catch, it holds an
 * accepted file to what psac.h promises, and the heap to the memory that was charged. */
#include "psac.h"

#include <assert.h>
#include <sanitizer/allocator_interface.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

enum { MAX_MEMORY = 4 << 20, MAX_CONTENT = 4096 };

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);

/* Only this thread's: libFuzzer has another that allocates. */
static __thread int64_t heap, peak;

static void on_malloc(const volatile void *block, size_t size) {
    (void)block;
    heap += (int64_t)size;
    if (heap > peak) peak = heap;
}

static void on_free(const volatile void *block) {
    if (__sanitizer_get_ownership(block)) heap -= (int64_t)__sanitizer_get_allocated_size(block);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc, (void)argv;
    __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
    return 0;
}

static void repair_checksum(uint8_t *file, size_t size) {
    if (size < 4) return;
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size - 4; i++) {
        crc ^= file[i];
        for (int k = 0; k < 8; k++) crc = (crc >> 1) ^ (0xEDB88320 * (crc & 1));
    }
    for (int i = 0; i < 4; i++) file[size - 4 + i] = (uint8_t)(~crc >> 8 * i);
}

/* Changes one section's payload, or the content of its Zstandard frame, and mends its length.
 * Returns the file's new size, or 0 if there is no such section or no room. */
static size_t mutate_section(uint8_t *file, size_t size, size_t max_size, unsigned index) {
    static uint8_t payload[MAX_CONTENT], content[MAX_CONTENT];
    size_t field, start, end = size > 6 ? 7u + file[6] : size;
    do {
        field = end + 2;
        if (field + 2 > size || file[end] == 0) return 0;
        bool is_long = file[field] >= 128;
        start = field + 1 + is_long;
        end = start + (file[field] & 127) + (is_long ? 128u * file[field + 1] : 0);
    } while (index-- > 0);
    if (end > size || end - start > MAX_CONTENT) return 0;

    size_t length = ZSTD_decompress(content, MAX_CONTENT, file + start, end - start);
    if (end > start && !ZSTD_isError(length)) {
        length = LLVMFuzzerMutate(content, length, MAX_CONTENT / 2);
        length = ZSTD_compress(payload, MAX_CONTENT, content, length, 1);
    } else {
        memcpy(payload, file + start, end - start);
        length = LLVMFuzzerMutate(payload, end - start, MAX_CONTENT);
    }
    if (ZSTD_isError(length) || field + 2 + length + (size - end) > max_size) return 0;
    memmove(file + field + 2 + length, file + end, size - end);
    file[field] = (uint8_t)(length % 128 + 128);
    file[field + 1] = (uint8_t)(length / 128);
    memcpy(file + field + 2, payload, length);
    return field + 2 + length + (size - end);
}

size_t LLVMFuzzerCustomMutator(uint8_t *file, size_t size, size_t max_size, unsigned seed) {
    size_t changed = mutate_section(file, size, max_size, seed % 8);
    size = changed > 0 ? changed : LLVMFuzzerMutate(file, size, max_size);
    repair_checksum(file, size);
    return size;
}

static void check_label(psac_label label) {
    if (label.kind == PSAC_TUPLE) {
        for (psac_label item; psac_next_item(&label, &item);) check_label(item);
        assert(label.size == 0);
    } else if (label.kind == PSAC_TEXT) {
        assert(!memchr(label.bytes, 0xFF, label.size));
    }
}

static void check(const psac_certificate *c) {
    const psac_header *h = &c->header;
    assert(c->list_starts[h->n] == h->list_volume && c->earlier_starts[h->n] == h->conflict_edges);
    for (uint32_t v = 0; v < h->n; v++) {
        check_label(psac_label_of(c, v));
        bool listed = false;
        for (size_t i = c->list_starts[v]; i < c->list_starts[v + 1]; i++) {
            assert(c->lists[i] < h->palette);
            assert(i == c->list_starts[v] || c->lists[i - 1] < c->lists[i]);
            if (c->coloring && c->lists[i] == c->coloring[v]) listed = true;
        }
        assert(listed || !c->coloring);
    }
    for (const psac_edge *edge = c->edges; edge < c->edges + h->conflict_edges; edge++) {
        assert(edge->earlier < h->n && edge->later < h->n && edge->earlier != edge->later);
        assert(!c->coloring || c->coloring[edge->earlier] != c->coloring[edge->later]);
    }
    for (size_t i = 0; i < c->preset_count; i++) {
        assert(c->presets[i] < h->n && (i == 0 || c->presets[i - 1] < c->presets[i]));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *file, size_t size) {
    psac_certificate c;
    heap = peak = 0;
    psac_status status = psac_read(&c, file, size, MAX_MEMORY);
    if (status == PSAC_OK) {
        psac_recover(&c);
        check(&c);
        psac_free(&c);
    }
    assert(heap == 0 && (uint64_t)peak <= (status == PSAC_OVER_LIMIT ? 0 : c.memory));
    return 0;
}
