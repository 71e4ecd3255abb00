// Tokenises Fx as VS Code does. As a command, it reads a JSON list of texts and prints the tokens of each.
"use strict";

const fs = require("node:fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const { file } = require("../syntaxes/generate");

async function loadTokeniser() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => JSON.parse(fs.readFileSync(file, "utf8")),
  });
  const grammar = await registry.loadGrammar("source.fx");
  return (source) => {
    const tokens = [];
    let stack = textmate.INITIAL;
    for (const line of source.split("\n")) {
      const result = grammar.tokenizeLine(line, stack);
      for (const { startIndex, endIndex, scopes } of result.tokens) {
        tokens.push({ text: line.slice(startIndex, endIndex), scopes: scopes.slice(1) });
      }
      stack = result.ruleStack;
    }
    return { tokens, depth: stack.depth - 1 };
  };
}

if (require.main === module) {
  const sources = JSON.parse(fs.readFileSync(0, "utf8"));
  loadTokeniser().then((tokenise) => console.log(JSON.stringify(sources.map((source) => tokenise(source).tokens))));
}

module.exports = { loadTokeniser };
