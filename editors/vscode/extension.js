"use strict";

const { setImmediate, setTimeout } = require("node:timers/promises");
const vscode = require("vscode");
const { CloseAction, ErrorAction, LanguageClient, State } = require("vscode-languageclient/node");

// A command that never answers would otherwise hold up every restart.
const START_LIMIT_MS = 30_000;

const documentSelector = ["fx", "cyx", "fms"].flatMap((language) =>
  ["file", "untitled"].map((scheme) => ({ language, scheme })),
);

/** The library meets a server that cannot start with retries and several vague messages. Here it fails once, quietly. */
class Client extends LanguageClient {
  hasRun = false;

  constructor(command, outputChannel) {
    const errorHandler = {
      error: (...details) => (this.hasRun ? usual.error(...details) : { action: ErrorAction.Continue }),
      // The wait lets start() reject first. Otherwise the library drops that promise, and its rejection goes unhandled.
      closed: () => (this.hasRun ? usual.closed() : setImmediate({ action: CloseAction.DoNotRestart })),
    };
    const initializationFailedHandler = (error) => {
      this.error("The server did not initialise.", error);
      return false;
    };
    const options = { documentSelector, outputChannel, errorHandler, initializationFailedHandler };
    super("fxjit", "fxjit", { command, args: ["lsp"] }, options);
    const usual = this.createDefaultErrorHandler();
    this.onDidChangeState(({ newState }) => (this.hasRun ||= newState === State.Running));
  }

  error(message, data, notify = true) {
    super.error(message, data, this.hasRun && notify);
  }

  /** Stopping a client that is not running throws, which must not prevent the next start. */
  stop(timeout) {
    return super.stop(timeout).catch(() => {});
  }
}

let client;
let output;
let lastChange = Promise.resolve();

async function start() {
  if (!vscode.workspace.isTrusted) return;
  const command = vscode.workspace.getConfiguration("fxjit").get("path") || "fxjit";
  client = new Client(command, output);
  // The client has logged the cause of any failure.
  await Promise.race([client.start().catch(() => {}), setTimeout(START_LIMIT_MS, undefined, { ref: false })]);
  if (client.isRunning()) return;
  void reportFailure(command);
  await stop();
}

async function stop() {
  await client?.dispose();
  client = undefined;
}

async function reportFailure(command) {
  const choice = await vscode.window.showErrorMessage(
    `Could not start the language server "${command} lsp". Install it with pip install 'fxjit[lsp]', ` +
      "or point the setting fxjit.path at the fxjit command.",
    "Open Setting",
    "Show Output",
  );
  if (choice === "Open Setting") await vscode.commands.executeCommand("workbench.action.openSettings", "fxjit.path");
  if (choice === "Show Output") output.show();
}

/** Restarts take turns, so that quick edits of the setting cannot leave two servers running. */
function restart() {
  lastChange = lastChange.then(stop, stop).then(start);
  return lastChange;
}

function activate(context) {
  output = vscode.window.createOutputChannel("fxjit");
  context.subscriptions.push(
    output,
    vscode.commands.registerCommand("fxjit.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("fxjit.path") && restart()),
  );
  return restart();
}

function deactivate() {
  return lastChange.then(stop, stop);
}

module.exports = { activate, deactivate };
