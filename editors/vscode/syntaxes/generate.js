// The source of fx.tmLanguage.json, whose patterns are too long to edit as JSON. `npm run grammar` writes that file.
"use strict";

const fs = require("node:fs");
const path = require("node:path");

const r = String.raw;

// As in the compiler's lexer, blanks may stand inside a token.
const SPACES = r`\s\x{200b}\x{feff}`;
const GAP = `[${SPACES}]*+`;
const NOT_BLANK = `(?=[^${SPACES}])`;
const LINE_END = "(?://|$)";
const WORD = `[A-Za-z_](?:${GAP}[A-Za-z0-9_])*+`;
const WORD_END = `(?!${GAP}[A-Za-z0-9_])`;
const MINUS = "[-–−]";
const DIGITS = `[0-9](?:${GAP}[0-9])*+`;
const EXPONENT = `${GAP}[eE]${GAP}(?:(?:[+]|${MINUS})${GAP})?${DIGITS}`;
const DECIMAL = `(?:${DIGITS}(?:${GAP}[.](?:${GAP}${DIGITS})?)?|[.]${GAP}${DIGITS})(?:${EXPONENT})?`;
const HEXADECIMAL = `0${GAP}[xX](?:${GAP}[0-9A-Fa-f])++`;
const OPERATOR = `(?:[/<>]${GAP}=|[+*^<>=&|]|/(?!/)|${MINUS})`;
const BUILT_IN_TYPE = `_(?:num|str|err|bool|list|func|dict|big|u64)${WORD_END}`;
const TYPE = `(?:${WORD}|[?])`;
const SIGNATURE = `(?:${TYPE}${GAP}${OPERATOR}|${MINUS})${GAP}${TYPE}`;
const QUOTES = [
  ['"', '"', "string.quoted.double"],
  ["“", "”", "string.quoted.double"],
  ["'", "'", "string.quoted.single.error"],
  ["‘", "’", "string.quoted.single.error"],
];

// Only the colon after it tells a note from arguments, and a TextMate pattern sees one line. So these look at the rest
// of the line, from inside the parenthesis, and judge by whether it could be code: code has no two values side by side.
const literal = (ending) => QUOTES.map(([open, end]) => `${open}(?:[^${end}]|${end}${end})*+${ending(end)}`).join("|");
const VALUE = `(?>${HEXADECIMAL}|${DECIMAL}|[A-Za-z_][A-Za-z0-9_]*+|${literal((end) => end)})`;
const TOKEN = `${VALUE}(?!${GAP}[A-Za-z0-9_"'“‘])|${OPERATOR}|[${SPACES},:;?.\\[\\]]`;
const code = (group, token) => r`(?<${group}>(?:${token}|[({]\g<${group}>(?:[)}]|$))*+)`;
const raw = (group) => r`(?<${group}>(?:[^()]|\(\g<${group}>\))*+)`;
// The second half is for print("a):b").
const CLOSES_BEFORE_COLON = r`(?=${raw("note")}\)${GAP}:)(?!${code("call", TOKEN)}(?:\)(?!${GAP}:)|$))`;
const CLOSES_BEFORE_MORE = r`${raw("closed")}\)${GAP}(?!${LINE_END})`;
const COULD_BE_CODE = r`${code("start", `${TOKEN}|//.*|${literal(() => "$")}`)}(?:\)|$)`;
const NOTE_AHEAD = `(?:${CLOSES_BEFORE_COLON}|(?!${CLOSES_BEFORE_MORE})(?!${COULD_BE_CODE}))`;

const scope = (name) => ({ name: `${name}.fx` });
const token = (name, match) => ({ ...scope(name), match });
const include = (...rules) => rules.map((rule) => ({ include: `#${rule}` }));
const NOTE = "comment.block.documentation";

/** A semicolon ends an item even with a bracket open, so a missing bracket does not spoil the rest of the file. */
const bracketed = (name, open, close, patterns) => ({
  ...scope(`meta.${name}`),
  begin: `[${open}]`,
  end: `[${close}]|(?=;)`,
  captures: { 0: scope(`punctuation.section.${name}`) },
  patterns,
});

/** An item has no scope of its own, since the last of a file needs no semicolon. */
const item = (begin, beginCaptures, ...rules) => ({
  begin,
  beginCaptures,
  end: ";",
  endCaptures: { 0: scope("punctuation.terminator") },
  patterns: include(...rules),
});

/** An object or a changed copy, after what stands before its brace. */
const members = (name, before) => ({
  ...scope("meta.object"),
  begin: `(${before})${GAP}([{])`,
  beginCaptures: { 1: scope(name), 2: scope("punctuation.section.object") },
  end: "[}]|(?=;)",
  endCaptures: { 0: scope("punctuation.section.object") },
  patterns: [token("variable.other.member", `${WORD}(?=${GAP}:)`), ...include("expression")],
});

const IS_DEFINED = r`(?=${GAP}(?::|\(${NOTE_AHEAD}))`;
const AFTER_HEAD = ["comment", "note", "arguments-or-note", "rest-of-item"];
const SIGNATURE_PARTS = [
  token("support.type", `${BUILT_IN_TYPE}|[?]`),
  token("entity.name.type", WORD),
  token("entity.name.function.operator", OPERATOR),
];

const repository = {
  item: {
    patterns: [
      token("punctuation.terminator", ";"),
      item(
        `([$@])${GAP}(${WORD}(?:${GAP}[.]${GAP}fx${WORD_END})?)?`,
        { 1: scope("keyword.control.import"), 2: scope("entity.name.namespace") },
        "expression",
      ),
      item(`(${SIGNATURE})${IS_DEFINED}`, { 1: { patterns: SIGNATURE_PARTS } }, ...AFTER_HEAD),
      item(`(${WORD})${IS_DEFINED}`, { 1: scope("entity.name.function.definition") }, ...AFTER_HEAD),
      // A later line may yet show that these two are definitions.
      item(`(${WORD})(?=${GAP}[(])`, { 1: scope("entity.name.function.call") }, ...AFTER_HEAD),
      item(`(${SIGNATURE}|${WORD})(?=${GAP}(?:[(]|${LINE_END}))`, { 1: { patterns: include("word") } }, ...AFTER_HEAD),
      item(NOT_BLANK, undefined, "expression"),
    ],
  },
  "rest-of-item": { begin: NOT_BLANK, end: "(?=;)", patterns: include("expression") },
  note: { ...scope(NOTE), begin: `[(]${NOTE_AHEAD}`, end: "[)]", patterns: include("parentheses-in-note") },
  "parentheses-in-note": { begin: "[(]", end: "[)]", patterns: include("parentheses-in-note") },
  "arguments-or-note": bracketed("parentheses", "(", ")", [
    { ...scope(NOTE), begin: `^${NOTE_AHEAD}`, end: "(?=[)])", patterns: include("parentheses-in-note") },
    ...include("expression"),
  ]),
  comment: token("comment.line.double-slash", "//.*"),
  expression: {
    patterns: [
      ...include("comment", "literal", "function", "number"),
      members("entity.name.type", WORD),
      members("punctuation.accessor", "[.]"),
      { match: `([.])${GAP}(${WORD})?`, captures: { 1: scope("punctuation.accessor"), 2: scope("variable.other.member") } },
      token("entity.name.function.call", `${WORD}(?=${GAP}[(])`),
      ...include("word"),
      // Parentheses after an operand hold arguments. Any others may hold clauses.
      { ...bracketed("parentheses", "(", ")", include("expression")), begin: `(?<=[A-Za-z0-9_)}])[(]` },
      bracketed("parentheses", "(", ")", include("comment", "clause")),
      bracketed("list", "{", "}", include("expression")),
      token("punctuation.separator.comma", ","),
      token("punctuation.separator.colon", ":"),
    ],
  },
  word: {
    patterns: [
      token("constant.language", `_(?:true|false|possible|illegal|nan|inf)${WORD_END}`),
      token("support.type", BUILT_IN_TYPE),
      token("variable.other", WORD),
      token("keyword.operator", OPERATOR),
    ],
  },
  number: { patterns: [token("constant.numeric.hex", HEXADECIMAL), token("constant.numeric.decimal", DECIMAL)] },
  literal: {
    patterns: QUOTES.map(([open, end, name]) => ({
      ...scope(name),
      begin: open,
      beginCaptures: { 0: scope("punctuation.definition.string.begin") },
      end: `${end}(?!${end})`,
      endCaptures: { 0: scope("punctuation.definition.string.end") },
      patterns: [token("constant.character.escape", end + end)],
    })),
  },
  function: {
    ...scope("meta.function"),
    begin: "[?]",
    beginCaptures: { 0: scope("storage.type.function") },
    end: `([}])|${NOT_BLANK}(?![({\\[]|//)`,
    endCaptures: { 1: scope("punctuation.section.body") },
    patterns: [
      ...include("comment"),
      bracketed("listed", r`\[`, r`\]`, [...include("comment", "word"), token("punctuation.separator.comma", ",")]),
      bracketed("parameters", "(", ")", [
        ...include("comment"),
        token("variable.parameter", WORD),
        token("punctuation.separator.comma", ","),
      ]),
      {
        begin: "[{]",
        beginCaptures: { 0: scope("punctuation.section.body") },
        end: "(?=[};])",
        patterns: include("comment", "clause"),
      },
    ],
  },
  clause: {
    patterns: [
      token("punctuation.separator.comma", ","),
      // Only a clause that starts with `name:` or `{a,b}:` can be a local name, whose semicolon does not end the item.
      {
        begin: `(?=(?:${WORD}|[{][A-Za-z0-9_,${SPACES}]++[}])${GAP}(?::|${LINE_END}))`,
        end: "(;)|(?=[,})])",
        endCaptures: { 1: scope("punctuation.terminator.local") },
        patterns: include("expression"),
      },
      { begin: NOT_BLANK, end: "(?=[,});])", patterns: include("expression") },
    ],
  },
};

const grammar = {
  comment: "Written by generate.js: edit that, and run `npm run grammar`.",
  name: "Fx",
  scopeName: "source.fx",
  patterns: [token("comment.line.shebang", r`\A#!.*`), ...include("comment", "item")],
  repository,
};

const file = path.join(__dirname, "fx.tmLanguage.json");
const text = `${JSON.stringify(grammar, null, 2)}\n`;
if (require.main === module) fs.writeFileSync(file, text);

module.exports = { file, text };
