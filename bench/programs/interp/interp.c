#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char source[] =
    "( do ( set total 0 ) ( set n 1 ) ( while ( < n limit ) ( do ( set x n ) ( while ( < 1 x ) ( do "
    "( if ( = ( % x 2 ) 0 ) ( set x ( / x 2 ) ) ( set x ( + ( * 3 x ) 1 ) ) ) ( set total ( + total 1 ) ) ) ) "
    "( set n ( + n 1 ) ) ) ) total )";

typedef enum { LIT, VAR, BINARY, ASSIGN, BLOCK, LOOP, BRANCH } Kind;
typedef struct Node { Kind kind; char *name; double value; int count; struct Node *parts[8]; } Node;

// The environment is a hash table by name, as it is in the other languages.
static struct { const char *name; double value; } env[64];
static double *variable(const char *name) {
  unsigned slot = 0;
  for (const char *c = name; *c; c++) slot = slot * 31 + *c;
  while (env[slot %= 64].name && strcmp(env[slot].name, name)) slot++;
  env[slot].name = name;
  return &env[slot].value;
}
static Node *parse(char *token) {
  Node *e = calloc(1, sizeof *e);
  if (*token != '(') {
    e->kind = *token >= '0' && *token <= '9' ? LIT : VAR, e->name = token, e->value = atof(token);
    return e;
  }
  char *op = e->name = strtok(NULL, " ");
  e->kind = !strcmp(op, "do") ? BLOCK : !strcmp(op, "set") ? ASSIGN : !strcmp(op, "while") ? LOOP : !strcmp(op, "if") ? BRANCH : BINARY;
  while (*(token = strtok(NULL, " ")) != ')') e->parts[e->count++] = parse(token);
  return e;
}
static double eval(Node *e) {
  if (e->kind == LIT) return e->value;
  if (e->kind == VAR) return *variable(e->name);
  double a = eval(e->parts[0]), b = eval(e->parts[1]);
  switch (*e->name) {
    case '+': return a + b;
    case '-': return a - b;
    case '*': return a * b;
    case '/': return a / b;
    case '%': return a - floor(a / b) * b;
    case '<': return a < b;
    default: return a == b;
  }
}
static void exec(Node *s) {
  switch (s->kind) {
    case ASSIGN: *variable(s->parts[0]->name) = eval(s->parts[1]); break;
    case BLOCK: for (int i = 0; i < s->count; i++) exec(s->parts[i]); break;
    case LOOP: while (eval(s->parts[0])) exec(s->parts[1]); break;
    case BRANCH: exec(s->parts[eval(s->parts[0]) ? 1 : 2]); break;
    default: *variable("result") = eval(s);
  }
}
int main(int argc, char **argv) {
  *variable("limit") = atof(argv[1]);
  exec(parse(strtok(source, " ")));
  printf("%.0f\n", *variable("result"));
}
