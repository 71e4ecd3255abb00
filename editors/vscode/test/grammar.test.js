"use strict";

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const generated = require("../syntaxes/generate");
const { loadTokeniser } = require("./scopes");

const ROOT = path.join(__dirname, "..", "..", "..");
const tokeniser = loadTokeniser();

const NOTE = "comment.block.documentation";
const DEFINED = "entity.name.function.definition";
const CALLED = "entity.name.function.call";
const STRING = "string.quoted.double";
const ERROR = "string.quoted.single.error";

// A source, and for some scopes every stretch of text that has that scope. Line ends are left out of the stretches.
const CASES = [
  ["#!/usr/bin/env fxjit\n1", { "comment.line.shebang": ["#!/usr/bin/env fxjit"] }],
  ["1;\n#!x", { "comment.line.shebang": [] }],
  ['1/2 // it\'s "so";\n+"a//b"', { "comment.line": ['// it\'s "so";'], string: ['"a//b"'] }],
  ['{"a""b", "", """"}', { [STRING]: ['"a""b"', '""', '""""'], "constant.character.escape": ['""', '""'] }],
  ['"a\\"+x', { [STRING]: ['"a\\"'], "constant.character.escape": [] }],
  ['"a;\nf(x): //"+1', { [STRING]: ['"a;f(x): //"'], comment: [] }],
  ['“a"””b”+‘c’’d’', { [STRING]: ['“a"””b”'], [ERROR]: ["‘c’’d’"] }],
  ["{'it''s', 'a\n\"'}", { [ERROR]: ["'it''s'", "'a\"'"], [STRING]: [] }],
  [
    "{12, 1.5, .5, 5., 1e9, 2.5e-3, 1E+9, 1 000 000, x2, 0xFF, 0x FF 00}",
    {
      "constant.numeric.decimal": ["12", "1.5", ".5", "5.", "1e9", "2.5e-3", "1E+9", "1 000 000"],
      "constant.numeric.hex": ["0xFF", "0x FF 00"],
    },
  ],
  [
    "{_true,_false,_possible,_illegal,_nan,_inf,_info,is_true}",
    { "constant.language": ["_true", "_false", "_possible", "_illegal", "_nan", "_inf"] },
  ],
  ["a: 1; b:; c:?; d\t: 2", { [DEFINED]: ["a", "b", "c", "d"] }],
  ["f(don't): 1; g(won't): 2", { [DEFINED]: ["f", "g"], [NOTE]: ["(don't)", "(won't)"], string: [] }],
  ['f(a " (b; (c)) // d): "e"', { [NOTE]: ['(a " (b; (c)) // d)'], string: ['"e"'], "comment.line": [] }],
  ['f(x): 1; g("x"): 2; h(): 3; i("): "a"', { [NOTE]: ["(x)", '("x")', "()", '(")'] }],
  ["f(see http://a.b): 1", { [NOTE]: ["(see http://a.b)"], "constant.numeric": ["1"] }],
  ["f(it's long\n (and \"\n) so): 1", { [DEFINED]: ["f"], [NOTE]: ["(it's long (and \") so)"], string: [] }],
  ["f(\n it's long;\n 'so): 1", { [NOTE]: [" it's long; 'so"], string: [] }],
  ["f(it's)\n: 1", { [DEFINED]: ["f"], [NOTE]: ["(it's)"] }],
  ["f // why\n(it's): 1", { [NOTE]: ["(it's)"], string: [] }],
  ['print("a):b")', { [CALLED]: ["print"], [NOTE]: [], string: ['"a):b"'] }],
  ['f("a):b",\n"c):d")', { [CALLED]: ["f"], [NOTE]: [], string: ['"a):b"', '"c):d"'] }],
  ['f(1 000, // it\'s one\n g("a b\nc d"),\n ?(x){h(x): 1, 2})', { [NOTE]: [], string: ['"a bc d"'] }],
  ['g: ?(x){f(x): 1,\nf("a"): 2, y: 3;\nh(y): 4, 5}', { [DEFINED]: ["g"], [CALLED]: ["f", "f", "h"], [NOTE]: [] }],
  ["g: ?(x){y\n: 3; h(y): 4, 5}", { [DEFINED]: ["g"], [NOTE]: [] }],
  [
    "vec+vec(it's a sum): f; -_bool: g; ?/=_err(x): h; ?<=?: i",
    {
      "entity.name.function.operator": ["+", "-", "/=", "<="],
      "entity.name.type": ["vec", "vec"],
      "support.type": ["_bool", "?", "_err", "?", "?"],
      [NOTE]: ["(it's a sum)", "(x)"],
    },
  ],
  ["a+b(c); -d", { "entity.name.function.operator": [], "keyword.operator": ["+", "-"], [NOTE]: [] }],
  ["?(a, b){a}(c)", { "storage.type.function": ["?"], "variable.parameter": ["a", "b"], "variable.other": ["a", "c"] }],
  ["f: ?(a, // {b}\n c) // {d}\n{e: 1; g(e): 2}", { "variable.parameter": ["a", "c"], [DEFINED]: ["f"] }],
  ["f(g (x))(y).z", { [CALLED]: ["f", "g"], "variable.other.member": ["z"] }],
  ["point{x:1, y:a}.{x:b}", { "entity.name.type": ["point"], "variable.other.member": ["x", "y", "x"] }],
  ["$stdlib; @mine.fx", { "keyword.control.import": ["$", "@"], "entity.name.namespace": ["stdlib", "mine.fx"] }],
  [
    "1+a-b*c/d^e<f>g=h/=i<=j>=k&l|m–n−o< =p",
    { "keyword.operator": [..."+-*/^<>=", "/=", "<=", ">=", ..."&|–−", "< ="] },
  ],
  ["a: f({1; b: ?(x){g(x; c(it's): 1", { [DEFINED]: ["a", "b", "c"], string: [] }],
];

function stretches(tokens, prefix) {
  const found = [];
  let wasInside = false;
  for (const { text, scopes } of tokens) {
    const isInside = scopes.some((scope) => scope.startsWith(`${prefix}.`));
    if (isInside) found.push((wasInside ? found.pop() : "") + text);
    wasInside = isInside;
  }
  return found;
}

/** The last item needs no semicolon, but nothing in it may still be open, since a semicolon would hide that. */
function assertEndsAtTopLevel(tokenise, source) {
  assert.deepEqual(tokenise(`${source}\n `).tokens.at(-1).scopes, []);
  assert.equal(tokenise(`${source}\n;`).depth, 0);
}

test("the grammar is what generate.js writes", () => {
  assert.equal(fs.readFileSync(generated.file, "utf8"), generated.text, "run `npm run grammar`");
});

for (const [source, expected] of CASES) {
  test(JSON.stringify(source), async () => {
    const tokenise = await tokeniser;
    const { tokens } = tokenise(source);
    const found = Object.keys(expected).map((prefix) => [prefix, stretches(tokens, prefix)]);
    assert.deepEqual(Object.fromEntries(found), expected);
    assertEndsAtTopLevel(tokenise, source);
  });
}

for (const folder of ["examples", "stdlib"]) {
  for (const name of fs.readdirSync(path.join(ROOT, folder)).filter((name) => name.endsWith(".fx"))) {
    test(`${folder}/${name} ends at the top level`, async () => {
      assertEndsAtTopLevel(await tokeniser, fs.readFileSync(path.join(ROOT, folder, name), "utf8"));
    });
  }
}
