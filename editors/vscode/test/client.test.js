// The extension and the real vscode-languageclient, between stand-ins for VS Code and for the server.
"use strict";

const assert = require("node:assert/strict");
const fs = require("node:fs");
const Module = require("node:module");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");

/** Has the given members, and for any other a class or function that does nothing. */
function stub(members = {}) {
  function nothing() {
    return stub();
  }
  return new Proxy(nothing, {
    get(target, key) {
      if (key in members) return members[key];
      return key in target || key === "then" || typeof key === "symbol" ? target[key] : stub();
    },
  });
}

const messages = [];
const commands = {};
const settings = new Map();
const workspace = {
  isTrusted: true,
  workspaceFolders: undefined,
  textDocuments: [],
  notebookDocuments: [],
  getConfiguration: () => ({ get: (key, fallback) => settings.get(key) ?? fallback }),
};
const vscode = stub({
  version: "1.82.0",
  env: { appName: "test", language: "en" },
  workspace: stub(workspace),
  window: stub({ showErrorMessage: async (text) => void messages.push(text), tabGroups: stub({ all: [] }) }),
  commands: { registerCommand: (name, action) => (commands[name] = action) },
});
const load = Module._load;
Module._load = (name, ...rest) => (name === "vscode" ? vscode : load(name, ...rest));
const extension = require("../extension");

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "fxjit-"));
after(() => fs.rmSync(folder, { recursive: true }));

function script(name, body) {
  const file = path.join(folder, name);
  fs.writeFileSync(file, `#!/usr/bin/env node\n${body}`, { mode: 0o755 });
  return file;
}

const log = path.join(folder, "log");
const server = script(
  "a server",
  `const rpc = require(${JSON.stringify(require.resolve("vscode-jsonrpc/node"))});
  const record = (line) => require("node:fs").appendFileSync(${JSON.stringify(log)}, line + ";");
  const connection = rpc.createMessageConnection(process.stdin, process.stdout);
  connection.onRequest((method) => (record(method), method === "initialize" ? { capabilities: {} } : null));
  connection.onNotification("exit", () => process.exit());
  record(process.argv.slice(2));
  connection.listen();`,
);

async function run(command, meanwhile = () => {}) {
  messages.length = 0;
  fs.writeFileSync(log, "");
  settings.set("path", command);
  await extension.activate({ subscriptions: [] });
  await meanwhile();
  await extension.deactivate();
  return fs.readFileSync(log, "utf8");
}

test("the server is started, restarted and stopped", async () => {
  assert.equal(await run(server, () => commands["fxjit.restart"]()), "lsp;initialize;shutdown;".repeat(2));
  assert.deepEqual(messages, []);
});

for (const command of [path.join(folder, "missing"), script("failing", "process.exit(2)")]) {
  test(`a ${path.basename(command)} command gets one message, and can be put right`, async () => {
    const requests = await run(command, () => {
      settings.set("path", server);
      return commands["fxjit.restart"]();
    });
    assert.equal(messages.length, 1);
    for (const part of [command, "pip install 'fxjit[lsp]'", "fxjit.path"]) assert.ok(messages[0].includes(part));
    assert.equal(requests, "lsp;initialize;shutdown;");
  });
}

test("nothing is run in an untrusted workspace", async (context) => {
  workspace.isTrusted = false;
  context.after(() => (workspace.isTrusted = true));
  assert.equal(await run(server), "");
});
