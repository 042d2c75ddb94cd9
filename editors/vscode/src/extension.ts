// Starts `refal2rs lsp` for Refal files, and again when its settings change.

import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
/** The last start, which the next one waits for. */
let starting: Promise<void> = Promise.resolve();

async function start(): Promise<void> {
  await deactivate();
  const settings = workspace.getConfiguration("refal");
  const command = settings.get("command", "refal2rs");
  const folders = settings.get<string[]>("searchFolders", []);
  const args = ["lsp", ...folders.map((folder) => `--search-dir=${folder}`)];
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "refal" }));
  client = new LanguageClient("refal", "Refal", { command, args }, { documentSelector });
  try {
    await client.start();
  } catch (error) {
    client = undefined;
    void window.showErrorMessage(
      `Cannot start "${command} lsp". Install refal2rs, or set refal.command. ${String(error)}`,
    );
  }
}

function restart(): Promise<void> {
  starting = starting.then(start, start);
  return starting;
}

export function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("refal.restart", restart),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("refal")) void restart();
    }),
  );
  return restart();
}

export async function deactivate(): Promise<void> {
  const old = client;
  client = undefined;
  await old?.dispose();
}
