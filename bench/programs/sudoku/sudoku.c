#include <stdio.h>
#include <stdlib.h>

static const char *puzzle = "800000000003600000070090200050007000000045700000100030001000068008500010090000400";
static int rules[729][4], choices[324][9];
typedef struct { int blocked[729], left[324]; long found, tries; } State;

static void take(State *s, int choice) {
  for (int i = 0; i < 4; i++) {
    int r = rules[choice][i];
    s->left[r] += 100;
    for (int j = 0; j < 9; j++) {
      int c = choices[r][j];
      if (s->blocked[c]++ == 0)
        for (int k = 0; k < 4; k++) s->left[rules[c][k]]--;
    }
  }
}
static void undo(State *s, int choice) {
  for (int i = 0; i < 4; i++) {
    int r = rules[choice][i];
    s->left[r] -= 100;
    for (int j = 0; j < 9; j++) {
      int c = choices[r][j];
      if (--s->blocked[c] == 0)
        for (int k = 0; k < 4; k++) s->left[rules[c][k]]++;
    }
  }
}
static void solve(State *s) {
  int best = 0;
  for (int r = 1; r < 324 && s->left[best] >= 2; r++)
    if (s->left[r] < s->left[best]) best = r;
  if (s->left[best] > 9) { s->found++; return; }
  for (int j = 0; j < 9; j++) {
    int c = choices[best][j];
    if (s->blocked[c] || !s->tries) continue;
    s->tries--;
    take(s, c), solve(s), undo(s, c);
  }
}
int main(int argc, char **argv) {
  static State s;
  for (int c = 0; c < 729; c++) {
    int row = c / 81, column = c / 9 % 9, digit = c % 9, *r = rules[c];
    r[0] = 9 * row + column, r[1] = 81 + 9 * row + digit, r[2] = 162 + 9 * column + digit;
    r[3] = 243 + row / 3 * 27 + column / 3 * 9 + digit;
    for (int k = 0; k < 4; k++) choices[r[k]][s.left[r[k]]++] = c;
  }
  for (int cell = 0; cell < 81; cell++)
    if (puzzle[cell] != '0') take(&s, 9 * cell + puzzle[cell] - '1');
  for (s.tries = atol(argv[1]); s.tries;) solve(&s);
  int left = 0;
  for (int r = 0; r < 324; r++) left += s.left[r];
  printf("%ld %d\n", s.found, left);
}
