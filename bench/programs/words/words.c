#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { char *word; long count, order; } Entry;
static Entry *table;
static size_t capacity, used;

static Entry *slot_for(const char *word) {
    size_t hash = 14695981039346656037u;
    for (const char *c = word; *c; c++) hash = (hash ^ (unsigned char)*c) * 1099511628211u;
    size_t i = hash & (capacity - 1);
    while (table[i].word && strcmp(table[i].word, word) != 0) i = (i + 1) & (capacity - 1);
    return &table[i];
}

static void grow(void) {
    Entry *old = table;
    size_t old_capacity = capacity;
    capacity = capacity ? 2 * capacity : 16;
    table = calloc(capacity, sizeof *table);
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i].word) *slot_for(old[i].word) = old[i];
    free(old);
}

/* Writes backwards from `end`, which is several times quicker than snprintf. */
static char *spell(long number, char *end) {
    *end = '\0';
    do *--end = '0' + number % 10; while (number /= 10);
    *--end = 'w';
    return end;
}

int main(int argc, char **argv) {
    long seed = 42;
    for (long n = atol(argv[1]); n > 0; n--, seed = seed * 48271 % 2147483647) {
        char buffer[24], *word = spell(seed % (1 + seed / 1000 % 50000), buffer + 23);
        if (2 * used >= capacity) grow();
        Entry *entry = slot_for(word);
        if (!entry->word) *entry = (Entry){strdup(word), 0, used++};
        entry->count++;
    }
    Entry best = {0};
    for (Entry *e = table; e < table + capacity; e++)
        if (e->count > best.count || (e->word && e->count == best.count && e->order < best.order)) best = *e;
    printf("%zu %s %ld\n", used, best.word, best.count);
}
