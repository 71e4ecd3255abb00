#include <stdio.h>
#include <stdlib.h>

typedef struct { int distance, node; } Entry;
static Entry *heap;
static int size, room;

static void swap(int i, int j) { Entry e = heap[i]; heap[i] = heap[j], heap[j] = e; }
static void heap_push(Entry e) {
  if (size == room) heap = realloc(heap, (room = 2 * room + 16) * sizeof e);
  heap[size] = e;
  for (int i = size++; i > 0 && heap[i].distance < heap[(i - 1) / 2].distance; i = (i - 1) / 2) swap(i, (i - 1) / 2);
}
static int smaller(int a, int b) { return b < size && heap[b].distance < heap[a].distance ? b : a; }
static Entry heap_pop(void) {
  Entry least = heap[0];
  heap[0] = heap[--size];
  for (int i = 0, c; (c = smaller(smaller(i, 2 * i + 1), 2 * i + 2)) != i; i = c) swap(i, c);
  return least;
}
int main(int argc, char **argv) {
  int n = atoi(argv[1]), *grid = malloc(n * n * sizeof(int)), *distance = malloc(n * n * sizeof(int));
  static const int moves[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
  for (long i = 0; i < n * n; i++) grid[i] = 1 + i * 7919 % 10007 * (i % 613) % 9, distance[i] = 1 << 30;
  distance[0] = 0;
  heap_push((Entry){0, 0});
  while (size) {
    Entry e = heap_pop();
    if (e.distance > distance[e.node]) continue;
    for (int k = 0; k < 4; k++) {
      int x = e.node % n + moves[k][0], y = e.node / n + moves[k][1], v = y * n + x;
      if (x < 0 || x >= n || y < 0 || y >= n || e.distance + grid[v] >= distance[v]) continue;
      distance[v] = e.distance + grid[v];
      heap_push((Entry){distance[v], v});
    }
  }
  printf("%d\n", distance[n * n - 1]);
}
