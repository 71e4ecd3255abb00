#include <stdio.h>
#include <stdlib.h>

enum { IDLER, WORKER, HANDLER_A, HANDLER_B, DEVICE_A, DEVICE_B };
typedef struct Packet { struct Packet *next; int from, is_work, cursor, data[4]; } Packet;
typedef struct { Packet *inbox, *work, *spare; int waiting, held; long n, seed; } Task;

static Task tasks[6];
static int current = DEVICE_B;
static long sent, holds;

static void add(Packet **queue, Packet *p) {
  while (*queue) queue = &(*queue)->next;
  p->next = NULL;
  *queue = p;
}
static Packet *take(Packet **queue) {
  Packet *p = *queue;
  *queue = p->next;
  return p;
}
static void hold(void) { tasks[current--].held = 1, holds++; }
static void release(int i) {
  tasks[i].held = 0;
  if (i > current) current = i;
}
static void send(int to, Packet *p) {
  p->from = current;
  add(&tasks[to].inbox, p);
  sent++;
  if (to > current) current = to;
}
static void idle(Task *t) {
  if (t->n == 1) return hold();
  int odd = t->seed % 2;
  t->n--;
  t->seed = odd ? t->seed / 2 ^ 53256 : t->seed / 2;
  release(odd ? DEVICE_B : DEVICE_A);
}
static void work(Task *t, Packet *p) {
  for (int k = 0; k < 4; k++) p->data[k] = (t->n + k) % 26 + 65;
  p->cursor = 0;
  t->n = (t->n + 4) % 26;
  send(HANDLER_A + t->seed, p);
  t->seed = 1 - t->seed;
}
static void handle(Task *t) {
  if (t->work && t->work->cursor > 3) send(WORKER, take(&t->work));
  else if (t->work && t->spare) {
    Packet *p = take(&t->spare);
    p->cursor = t->work->data[t->work->cursor++];
    send(p->from, p);
  } else t->waiting = 1;
}
static void dispatch(Task *t) {
  if (t->held || (t->waiting && !t->inbox)) current--;
  else if (t->inbox) {
    Packet *p = take(&t->inbox);
    t->waiting = 0;
    if (current == WORKER) return work(t, p);
    add(p->is_work ? &t->work : &t->spare, p);
    current < DEVICE_A ? handle(t) : hold();
  } else if (current == IDLER) idle(t);
  else if (current == HANDLER_A || current == HANDLER_B) handle(t);
  else if (t->spare) {
    Packet *p = take(&t->spare);
    send(p->from, p);
  } else t->waiting = 1;
}
static void give(int task, int n, int from, int is_work) {
  while (n--) {
    Packet *p = calloc(1, sizeof *p);
    p->from = from, p->is_work = is_work;
    add(&tasks[task].inbox, p);
  }
}
int main(int argc, char **argv) {
  for (int i = 0; i < 6; i++) tasks[i].waiting = i != IDLER, tasks[i].seed = 1;
  tasks[IDLER].n = atol(argv[1]);
  give(WORKER, 2, WORKER, 1), give(HANDLER_A, 3, DEVICE_A, 0), give(HANDLER_B, 3, DEVICE_B, 0);
  while (current >= 0) dispatch(&tasks[current]);
  printf("%ld %ld\n", sent, holds);
}
